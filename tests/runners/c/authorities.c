// The commands whose first field is an authority.
#include <limits.h>
#include <string.h>

#include "runner.h"

// The path if it names a database, or NULL if it names an export.
static const char *database(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot != NULL && strcmp(dot, ".db") == 0 ? path : NULL;
}

static rhibe_status import_authority(const char *from, const char *to, rhibe_authority **out) {
    OWNED(buffer, file);
    file = read_file(from);
    return rhibe_authority_from_bytes(BYTES(file), to, out, &error);
}

rhibe_status open_authority(const char *path, rhibe_authority **out) {
    if (database(path)) return rhibe_authority_open(path, out, &error);
    return import_authority(path, NULL, out);
}

rhibe_status keep(const rhibe_authority *authority, const char *path) {
    if (!database(path)) SAVE(authority, bytes, authority, path);
    return RHIBE_OK;
}

static rhibe_status setup(const char *const *field) {
    OWNED(setup, choices);
    OWNED(authority, root);
    TRY(rhibe_setup_new(field[1], optional(field[2]), &choices, &error));
    if (optional(field[3])) rhibe_setup_set_capacity(choices, number(field[3]));
    if (optional(field[4])) rhibe_setup_set_max_depth(choices, number(field[4]));
    if (optional(field[5])) rhibe_setup_set_period_seconds(choices, number(field[5]));
    rhibe_setup_set_case_sensitive(choices, number(field[6]));
    rhibe_setup_set_grow(choices, number(field[7]));
    TRY(rhibe_authority_setup(choices, database(field[0]), NULL, NULL, &root, &error));
    return keep(root, field[0]);
}

static rhibe_status create(const char *const *field) {
    LOAD(public_params, params, field[1]);
    LOAD(private_key, key, field[2]);
    OWNED(authority, authority);
    TRY(rhibe_authority_create(params, key, database(field[0]), &authority, &error));
    if (number(field[3])) TRY(rhibe_authority_grow(authority, &error));
    return keep(authority, field[0]);
}

static rhibe_status import(const char *const *field) {
    OWNED(authority, authority);
    TRY(import_authority(field[1], database(field[0]), &authority));
    return keep(authority, field[0]);
}

static rhibe_status evaluator_key(const char *const *field) {
    OPEN(authority, field[0]);
    const rhibe_evaluator_key *key = rhibe_authority_evaluator_key(authority);
    if (key != NULL) SAVE(evaluator_key, bytes, key, field[1]);
    say_number(key != NULL);
    return RHIBE_OK;
}

static rhibe_status issue_many(const char *const *field) {
    OPEN(authority, field[0]);
    size_t length = count(field + 2);
    rhibe_private_key *keys[length + 1];
    TRY(rhibe_authority_issue_many(authority, field + 2, length, keys, &error));
    for (size_t position = 0; position < length; position++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s.%zu", field[1], position);
        SAVE(private_key, bytes, keys[position], path);
        rhibe_private_key_free(keys[position]);
    }
    return keep(authority, field[0]);
}

static rhibe_status updates(const char *const *field) {
    OPEN(authority, field[0]);
    LOAD_IF_GIVEN(update_key, parent, field[2]);
    HELPER(through, field[3]);
    OWNED(updates, list);
    TRY(rhibe_authority_updates(authority, number(field[1]), parent, through.evaluator, &list,
                                &error));
    for (size_t position = 0; position < rhibe_updates_len(list); position++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s.%zu", field[4], position);
        SAVE(update_key, bytes, rhibe_updates_get(list, position), path);
    }
    say_number(rhibe_updates_len(list));
    return keep(authority, field[0]);
}

static rhibe_status revoke(const char *const *field) {
    OPEN(authority, field[0]);
    OWNED(periods, published);
    uint64_t given = optional(field[1]) ? number(field[1]) : 0;
    const uint64_t *period = optional(field[1]) ? &given : NULL;
    size_t length = count(field + 2);
    if (length == 1) {
        TRY(rhibe_authority_revoke(authority, field[2], period, &published, &error));
    } else {
        TRY(rhibe_authority_revoke_many(authority, field + 2, length, period, &published, &error));
    }
    for (size_t position = 0; position < rhibe_periods_len(published); position++) {
        say_number(rhibe_periods_data(published)[position]);
    }
    return keep(authority, field[0]);
}

static rhibe_status children(const char *const *field) {
    OPEN(authority, field[0]);
    OWNED(children, list);
    TRY(rhibe_authority_children(authority, &list, &error));
    for (size_t position = 0; position < rhibe_children_len(list); position++) {
        const rhibe_child *child = rhibe_children_get(list, position);
        say_text(rhibe_child_name(child));
        say_text(rhibe_child_identity(child));
        say_number(rhibe_child_index(child));
        if (rhibe_child_revoked_from(child) != NULL) {
            say_number(*rhibe_child_revoked_from(child));
        } else {
            say_text("-");
        }
    }
    return RHIBE_OK;
}

const command authority_commands[] = {
    {"setup", 8, setup},
    {"create", 4, create},
    {"import", 2, import},
    {"evaluator-key", 2, evaluator_key},
    {"issue-many", 2, issue_many},
    {"updates", 5, updates},
    {"revoke", 2, revoke},
    {"children", 1, children},
    {0},
};
