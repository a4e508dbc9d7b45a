// Setting up, issuing, listing and storing.
#include <time.h>
#include <unistd.h>

#include "check.h"

typedef struct {
    uint64_t calls, done, total;
    int answer;
} meter;

static int report(void *context, uint64_t done, uint64_t total) {
    meter *seen = context;
    CHECK(seen->done <= done && done <= total);
    *seen = (meter){seen->calls + 1, done, total, seen->answer};
    return seen->answer;
}

void test_setup(void) {
    OWNED(setup, setup);
    OWNED(authority, root);
    FAILS(INVALID_INPUT, rhibe_setup_new("oak", NULL, &setup, E));
    SAYS("history-free");
    FAILS(INVALID_INPUT, rhibe_setup_new("tree", "\xff", &setup, E));
    SAYS("`backend` is not UTF-8");
    OK(rhibe_setup_new("history-preserving", "insecure-exponent", &setup, E));
    rhibe_setup_set_capacity(setup, 0);
    FAILS(INVALID_INPUT, rhibe_authority_setup(setup, NULL, NULL, NULL, &root, E));

    rhibe_setup_set_capacity(setup, 5);
    rhibe_setup_set_period_seconds(setup, 60);
    rhibe_setup_set_case_sensitive(setup, true);
    meter cancelling = {.answer = 1}, watching = {0};
    FAILS(CANCELLED, rhibe_authority_setup(setup, "root.db", report, &cancelling, &root, E));
    CHECK(cancelling.calls == 1 && root == NULL && access("root.db", F_OK) != 0);
    OK(rhibe_authority_setup(setup, "root.db", report, &watching, &root, E));
    CHECK(watching.total > 0 && watching.done == watching.total);
    FAILS(STORAGE, rhibe_authority_setup(setup, "root.db", NULL, NULL, &root, E));

    const rhibe_public_params *params = rhibe_authority_params(root);
    CHECK(rhibe_public_params_capacity(params) == 5 && rhibe_public_params_max_depth(params) == 4);
    CHECK(rhibe_public_params_period_seconds(params) == 60);
    CHECK(rhibe_public_params_case_sensitive(params));
    uint64_t period;
    OK(rhibe_public_params_period_at(params, 179, &period, E));
    FAILS(INVALID_INPUT, rhibe_public_params_period_at(params, -1, &period, E));
    CHECK(period == 2);
}

static void test_roster(const rhibe_authority *eng) {
    const char *names[] = {"bob", "a\\/b", "carol"}, *holed[] = {"bob", NULL};
    rhibe_private_key *keys[3] = {NULL};
    FAILS(CAPACITY, rhibe_authority_issue_many(eng, names, 3, keys, E));
    FAILS(INVALID_INPUT, rhibe_authority_issue_many(eng, holed, 2, keys, E));
    SAYS("`names[1]` must not be NULL");
    FAILS(INVALID_INPUT, rhibe_authority_issue_many(eng, names, SIZE_MAX, keys, E));
    FAILS(ALREADY_ISSUED, rhibe_authority_issue(eng, "Alice", keys, E));
    FAILS(UNKNOWN_CHILD, rhibe_authority_reissue(eng, "bob", keys, E));
    // A key with nowhere to go must not use up an index.
    FAILS(INVALID_INPUT, rhibe_authority_issue(eng, "bob", NULL, E));
    FAILS(INVALID_INPUT, rhibe_authority_issue_many(eng, names, 1, NULL, E));
    CHECK(keys[0] == NULL);
    OK(rhibe_authority_issue_many(eng, NULL, 0, NULL, E));
    OK(rhibe_authority_issue_many(eng, names, 2, keys, E));
    CHECK(keys[2] == NULL);
    OK(rhibe_authority_reissue(eng, "alice", &keys[2], E));
    const char *identities[] = {"eng/bob", "eng/a\\/b", "eng/alice"};
    for (size_t position = 0; position < 3; position++) {
        SAME(rhibe_private_key_identity(keys[position]), identities[position]);
        rhibe_private_key_free(keys[position]);
    }

    uint64_t before, after;
    OWNED(periods, published);
    OWNED(children, children);
    OK(rhibe_public_params_current_period(rhibe_authority_params(eng), &before, E));
    OK(rhibe_authority_revoke_many(eng, names, 2, NULL, &published, E));
    OK(rhibe_public_params_current_period(rhibe_authority_params(eng), &after, E));
    CHECK(rhibe_periods_len(published) == 0 && rhibe_periods_data(published) == NULL);
    OK(rhibe_authority_children(eng, &children, E));
    CHECK(rhibe_children_len(children) == 3 && rhibe_children_get(children, 3) == NULL);
    CHECK(rhibe_child_revoked_from(rhibe_children_get(children, 0)) == NULL);
    const rhibe_child *child = rhibe_children_get(children, 2);
    SAME(rhibe_child_name(child), "a\\/b");
    SAME(rhibe_child_identity(child), "eng/a\\/b");
    CHECK(rhibe_child_index(child) == 3);
    CHECK(before <= *rhibe_child_revoked_from(child) && *rhibe_child_revoked_from(child) <= after);
}

void test_authorities(void) {
    WORLD(w, "history-preserving", "insecure-exponent", 3);
    SAME(rhibe_authority_identity(w.root), "");
    CHECK(rhibe_authority_path(w.eng) == NULL);

    // A file's name need not be UTF-8.
    const char *path = "eng-\xe9.db";
    OWNED(buffer, armor);
    OWNED(authority, stored);
    OWNED(authority, opened);
    OK(rhibe_authority_to_armor(w.eng, &armor, E));
    FAILS(STORAGE, rhibe_authority_open(path, &opened, E));
    OK(rhibe_authority_from_bytes(TEXT(rhibe_buffer_text(armor)), path, &stored, E));
    FAILS(STORAGE, rhibe_authority_create(w.params, w.eng_key, path, &opened, E));
    test_roster(stored);

    OWNED(children, children);
    OK(rhibe_authority_open(path, &opened, E));
    CHECK(strstr(rhibe_authority_path(opened), path) != NULL);
    SAME(rhibe_authority_identity(opened), "eng");
    SAME(rhibe_authority_authority_id(opened), rhibe_private_key_authority_id(w.alice));
    OK(rhibe_authority_children(opened, &children, E));
    CHECK(rhibe_children_len(children) == 3);
}

enum { HEARD = 512 };

static void hear(void *context, const char *kind, const char *message) {
    snprintf(context, HEARD, "%s: %s", kind, message);
}

void test_warnings(void) {
    QUICK_WORLD(w);
    OWNED(periods, published);
    OWNED(private_key, key);
    char heard[HEARD] = "";
    rhibe_set_warning_handler(hear, heard);
    uint64_t period = (uint64_t)time(NULL);
    FAILS(INVALID_INPUT, rhibe_authority_revoke(w.eng, "alice", &period, &published, E));
    SAYS("Unix seconds");
    period = 47482;
    OK(rhibe_authority_revoke(w.eng, "alice", &period, &published, E));
    SAME(heard, "");
    OK(rhibe_authority_issue(w.eng, "alice", &key, E));
    CHECK(strstr(heard, "end-date: \"eng/alice\" is revoked from period 47482 (2100-01-01)") != NULL);
    rhibe_set_warning_handler(NULL, NULL);
}
