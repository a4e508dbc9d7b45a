// The commands of ../calls.txt.
#include <stdlib.h>

#include "runner.h"

// [[[cog calls.write("c") ]]]
static void free_setup(void *it) { rhibe_setup_free(it); }

static void free_authority(void *it) { rhibe_authority_free(it); }

static void free_public_params(void *it) { rhibe_public_params_free(it); }

static rhibe_status make_public_params(const rhibe_public_params **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_public_params *v3;
    TRY(rhibe_public_params_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_public_params);
    *out = v3;
    return RHIBE_OK;
}

static void free_private_key(void *it) { rhibe_private_key_free(it); }

static rhibe_status make_private_key(const rhibe_private_key **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_private_key *v3;
    TRY(rhibe_private_key_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_private_key);
    *out = v3;
    return RHIBE_OK;
}

static void free_buffer(void *it) { rhibe_buffer_free(it); }

static void free_periods(void *it) { rhibe_periods_free(it); }

static void free_children(void *it) { rhibe_children_free(it); }

static void free_update_key(void *it) { rhibe_update_key_free(it); }

static rhibe_status make_update_key(const rhibe_update_key **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_update_key *v3;
    TRY(rhibe_update_key_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_update_key);
    *out = v3;
    return RHIBE_OK;
}

static void free_updates(void *it) { rhibe_updates_free(it); }

static void free_decryption_key(void *it) { rhibe_decryption_key_free(it); }

static rhibe_status make_decryption_key(const rhibe_decryption_key **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_decryption_key *v3;
    TRY(rhibe_decryption_key_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_decryption_key);
    *out = v3;
    return RHIBE_OK;
}

static void free_evaluator_key(void *it) { rhibe_evaluator_key_free(it); }

static rhibe_status make_evaluator_key(const rhibe_evaluator_key **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_evaluator_key *v3;
    TRY(rhibe_evaluator_key_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_evaluator_key);
    *out = v3;
    return RHIBE_OK;
}

static void free_strings(void *it) { rhibe_strings_free(it); }

static void free_device_request(void *it) { rhibe_device_request_free(it); }

static rhibe_status make_device_request(const rhibe_device_request **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_device_request *v3;
    TRY(rhibe_device_request_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_device_request);
    *out = v3;
    return RHIBE_OK;
}

static void free_grant(void *it) { rhibe_grant_free(it); }

static void free_device_key(void *it) { rhibe_device_key_free(it); }

static rhibe_status make_device_key(const rhibe_device_key **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_device_key *v3;
    TRY(rhibe_device_key_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_device_key);
    *out = v3;
    return RHIBE_OK;
}

static rhibe_status make_grant(const rhibe_grant **out) {
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_grant *v3;
    TRY(rhibe_grant_from_bytes(v1, v2, &v3, &error));
    hold(v3, free_grant);
    *out = v3;
    return RHIBE_OK;
}

static void free_private_keys(void *it) { rhibe_private_keys_free(it); }

static void free_publish_options(void *it) { rhibe_publish_options_free(it); }

static void free_board(void *it) { rhibe_board_free(it); }

static rhibe_status make_board(const rhibe_board **out) {
    const char *v1 = 0;
    v1 = next_text();
    rhibe_board *v2;
    TRY(rhibe_board_new(v1, fetch, NULL, &v2, &error));
    hold(v2, free_board);
    *out = v2;
    return RHIBE_OK;
}

static void free_keyring(void *it) { rhibe_keyring_free(it); }

static rhibe_status make_keyring(const rhibe_keyring **out) {
    const rhibe_board *v1 = 0;
    TRY(make_board(&v1));
    const rhibe_private_key *const *v2 = 0;
    size_t v3 = 0;
    const rhibe_private_key **v4 = room_for_each_field(sizeof(const rhibe_private_key *));
    v2 = v4;
    for (begin_list(); !ends_list(); v3++) {
        TRY(make_private_key(&v4[v3]));
    }
    rhibe_keyring *v5;
    TRY(rhibe_keyring_new(v1, v2, v3, NULL, 0, &v5, &error));
    hold(v5, free_keyring);
    *out = v5;
    return RHIBE_OK;
}

static rhibe_status call_setup(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    const char *v2 = 0;
    v2 = next_text();
    const char *v3 = 0;
    if (is_given()) {
        v3 = next_text();
    }
    uint64_t const *v4 = 0;
    if (is_given()) {
        uint64_t *v5 = room_for_each_field(sizeof(uint64_t));
        v4 = v5;
        *v5 = number(next_text());
    }
    size_t const *v6 = 0;
    if (is_given()) {
        size_t *v7 = room_for_each_field(sizeof(size_t));
        v6 = v7;
        *v7 = number(next_text());
    }
    uint64_t const *v8 = 0;
    if (is_given()) {
        uint64_t *v9 = room_for_each_field(sizeof(uint64_t));
        v8 = v9;
        *v9 = number(next_text());
    }
    bool v10 = 0;
    v10 = number(next_text());
    bool v11 = 0;
    v11 = number(next_text());
    const char *v12 = 0;
    v12 = database(v1);
    const char *v13 = 0;
    if (is_given()) {
        v13 = next_text();
    }
    rhibe_setup *v14;
    TRY(rhibe_setup_new(v2, v3, &v14, &error));
    hold(v14, free_setup);
    if (v4) rhibe_setup_set_capacity(v14, *v4);
    if (v6) rhibe_setup_set_max_depth(v14, *v6);
    if (v8) rhibe_setup_set_period_seconds(v14, *v8);
    rhibe_setup_set_case_sensitive(v14, v10);
    rhibe_setup_set_grow(v14, v11);
    if (v13) TRY(rhibe_setup_set_passphrase(v14, v13, &error));
    rhibe_authority *v15;
    TRY(rhibe_authority_setup(v14, v12, NULL, NULL, &v15, &error));
    hold(v15, free_authority);
    TRY(keep(v15, v1));
    return all_read();
}

static rhibe_status call_create(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    const rhibe_public_params *v2 = 0;
    TRY(make_public_params(&v2));
    const rhibe_private_key *v3 = 0;
    TRY(make_private_key(&v3));
    bool v4 = 0;
    v4 = number(next_text());
    const char *v5 = 0;
    v5 = database(v1);
    rhibe_authority *v6;
    TRY(rhibe_authority_create(v2, v3, v5, &v6, &error));
    hold(v6, free_authority);
    TRY(v4 ? rhibe_authority_grow(v6, &error) : RHIBE_OK);
    TRY(keep(v6, v1));
    return all_read();
}

static rhibe_status call_import(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    const uint8_t *v2 = 0;
    size_t v3 = 0;
    next_bytes(&v2, &v3);
    const char *v4 = 0;
    v4 = database(v1);
    rhibe_authority *v5;
    TRY(rhibe_authority_from_bytes(v2, v3, v4, &v5, &error));
    hold(v5, free_authority);
    TRY(keep(v5, v1));
    return all_read();
}

static rhibe_status call_params(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v4 = 0;
    v4 = next_text();
    rhibe_buffer *v5;
    TRY(rhibe_public_params_to_bytes(rhibe_authority_params(v2), &v5, &error));
    hold(v5, free_buffer);
    write_file(v4, BYTES(v5));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_evaluator_key(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v4 = 0;
    v4 = next_text();
    if (rhibe_authority_evaluator_key(v2)) {
        say_text("1");
        rhibe_buffer *v5;
        TRY(rhibe_evaluator_key_to_bytes(rhibe_authority_evaluator_key(v2), &v5, &error));
        hold(v5, free_buffer);
        write_file(v4, BYTES(v5));
    } else {
        say_text("0");
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_issue(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_private_key *v4;
    TRY(rhibe_authority_issue(v2, v3, &v4, &error));
    hold(v4, free_private_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_private_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_reissue(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_private_key *v4;
    TRY(rhibe_authority_reissue(v2, v3, &v4, &error));
    hold(v4, free_private_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_private_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_revoke(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    uint64_t const *v4 = 0;
    if (is_given()) {
        uint64_t *v5 = room_for_each_field(sizeof(uint64_t));
        v4 = v5;
        *v5 = number(next_text());
    }
    rhibe_periods *v6;
    TRY(rhibe_authority_revoke(v2, v3, v4, &v6, &error));
    hold(v6, free_periods);
    for (size_t v7 = 0; v7 < rhibe_periods_len(v6); v7++) {
        say_number(rhibe_periods_data(v6)[v7]);
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_revoke_many(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *const *v3 = 0;
    size_t v4 = 0;
    const char **v5 = room_for_each_field(sizeof(const char *));
    v3 = v5;
    for (begin_list(); !ends_list(); v4++) {
        v5[v4] = next_text();
    }
    uint64_t const *v6 = 0;
    if (is_given()) {
        uint64_t *v7 = room_for_each_field(sizeof(uint64_t));
        v6 = v7;
        *v7 = number(next_text());
    }
    rhibe_periods *v8;
    TRY(rhibe_authority_revoke_many(v2, v3, v4, v6, &v8, &error));
    hold(v8, free_periods);
    for (size_t v9 = 0; v9 < rhibe_periods_len(v8); v9++) {
        say_number(rhibe_periods_data(v8)[v9]);
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_children(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    rhibe_children *v3;
    TRY(rhibe_authority_children(v2, &v3, &error));
    hold(v3, free_children);
    for (size_t v4 = 0; v4 < rhibe_children_len(v3); v4++) {
        say_text(rhibe_child_name(rhibe_children_get(v3, v4)));
        say_text(rhibe_child_identity(rhibe_children_get(v3, v4)));
        say_number(rhibe_child_index(rhibe_children_get(v3, v4)));
        if (rhibe_child_revoked_from(rhibe_children_get(v3, v4))) {
            say_number(*rhibe_child_revoked_from(rhibe_children_get(v3, v4)));
        } else {
            say_text("-");
        }
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_update(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    uint64_t v3 = 0;
    v3 = number(next_text());
    const rhibe_update_key *v4 = 0;
    if (is_given()) {
        TRY(make_update_key(&v4));
    }
    const rhibe_evaluator *v5 = 0;
    if (is_given()) {
        TRY(next_evaluator(&v5));
    }
    rhibe_update_key *v6;
    TRY(rhibe_authority_update(v2, v3, v4, v5, &v6, &error));
    hold(v6, free_update_key);
    const char *v7 = 0;
    v7 = next_text();
    rhibe_buffer *v8;
    TRY(rhibe_update_key_to_bytes(v6, &v8, &error));
    hold(v8, free_buffer);
    write_file(v7, BYTES(v8));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_updates(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    uint64_t v3 = 0;
    v3 = number(next_text());
    const rhibe_update_key *v4 = 0;
    if (is_given()) {
        TRY(make_update_key(&v4));
    }
    const rhibe_evaluator *v5 = 0;
    if (is_given()) {
        TRY(next_evaluator(&v5));
    }
    rhibe_updates *v6;
    TRY(rhibe_authority_updates(v2, v3, v4, v5, &v6, &error));
    hold(v6, free_updates);
    const char *v7 = 0;
    v7 = next_text();
    say_number(rhibe_updates_len(v6));
    for (size_t v8 = 0; v8 < rhibe_updates_len(v6); v8++) {
        rhibe_buffer *v9;
        TRY(rhibe_update_key_to_bytes(rhibe_updates_get(v6, v8), &v9, &error));
        hold(v9, free_buffer);
        write_file(numbered(v7, v8), BYTES(v9));
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_updates_asking(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    uint64_t v3 = 0;
    v3 = number(next_text());
    const rhibe_update_key *v4 = 0;
    if (is_given()) {
        TRY(make_update_key(&v4));
    }
    const rhibe_evaluator *v5 = 0;
    if (is_given()) {
        TRY(next_evaluator(&v5));
    }
    rhibe_updates *v6;
    TRY(rhibe_authority_updates(v2, v3, v4, v5, &v6, &error));
    hold(v6, free_updates);
    const char *v7 = 0;
    v7 = next_text();
    say_number(rhibe_updates_len(v6));
    for (size_t v8 = 0; v8 < rhibe_updates_len(v6); v8++) {
        rhibe_buffer *v9;
        TRY(rhibe_update_key_to_bytes(rhibe_updates_get(v6, v8), &v9, &error));
        hold(v9, free_buffer);
        write_file(numbered(v7, v8), BYTES(v9));
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_grow(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    TRY(rhibe_authority_grow(v2, &error));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_grows(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    bool v3;
    TRY(rhibe_authority_grows(v2, &v3, &error));
    say_number(v3);
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_shard_count(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    uint64_t v3;
    TRY(rhibe_authority_shard_count(v2, &v3, &error));
    say_number(v3);
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_backup(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    TRY(rhibe_authority_backup(v2, v3, &error));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_version(const char *const *field) {
    unread = field;
    say_text(rhibe_version());
    return all_read();
}

static rhibe_status call_sender_params(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    rhibe_public_params *v2;
    TRY(rhibe_public_params_sender_params(v1, &v2, &error));
    hold(v2, free_public_params);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_buffer *v4;
    TRY(rhibe_public_params_to_bytes(v2, &v4, &error));
    hold(v4, free_buffer);
    write_file(v3, BYTES(v4));
    return all_read();
}

static rhibe_status call_derive(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    const rhibe_private_key *v2 = 0;
    TRY(make_private_key(&v2));
    const rhibe_update_key *v3 = 0;
    TRY(make_update_key(&v3));
    const rhibe_evaluator *v4 = 0;
    if (is_given()) {
        TRY(next_evaluator(&v4));
    }
    rhibe_decryption_key *v5;
    TRY(rhibe_public_params_derive(v1, v2, v3, v4, &v5, &error));
    hold(v5, free_decryption_key);
    const char *v6 = 0;
    v6 = next_text();
    rhibe_buffer *v7;
    TRY(rhibe_decryption_key_to_bytes(v5, &v7, &error));
    hold(v7, free_buffer);
    write_file(v6, BYTES(v7));
    return all_read();
}

static rhibe_status call_derive_asking(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    const rhibe_private_key *v2 = 0;
    TRY(make_private_key(&v2));
    const rhibe_update_key *v3 = 0;
    TRY(make_update_key(&v3));
    const rhibe_evaluator *v4 = 0;
    if (is_given()) {
        TRY(next_evaluator(&v4));
    }
    rhibe_decryption_key *v5;
    TRY(rhibe_public_params_derive(v1, v2, v3, v4, &v5, &error));
    hold(v5, free_decryption_key);
    const char *v6 = 0;
    v6 = next_text();
    rhibe_buffer *v7;
    TRY(rhibe_decryption_key_to_bytes(v5, &v7, &error));
    hold(v7, free_buffer);
    write_file(v6, BYTES(v7));
    return all_read();
}

static rhibe_status call_delegate(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    const rhibe_decryption_key *v2 = 0;
    TRY(make_decryption_key(&v2));
    const char *v3 = 0;
    v3 = next_text();
    rhibe_decryption_key *v4;
    TRY(rhibe_public_params_delegate(v1, v2, v3, &v4, &error));
    hold(v4, free_decryption_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_decryption_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    return all_read();
}

static rhibe_status call_normalize(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    const char *v2 = 0;
    v2 = next_text();
    rhibe_buffer *v3;
    TRY(rhibe_public_params_normalize(v1, v2, &v3, &error));
    hold(v3, free_buffer);
    say_text(rhibe_buffer_text(v3));
    return all_read();
}

static rhibe_status call_period_at(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    int64_t v2 = 0;
    v2 = strtoll(next_text(), NULL, 10);
    uint64_t v3;
    TRY(rhibe_public_params_period_at(v1, v2, &v3, &error));
    say_number(v3);
    return all_read();
}

static rhibe_status call_period_start(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    uint64_t v2 = 0;
    v2 = number(next_text());
    int64_t v3;
    TRY(rhibe_public_params_period_start(v1, v2, &v3, &error));
    say_number(v3);
    return all_read();
}

static rhibe_status call_key_index(const char *const *field) {
    unread = field;
    const rhibe_private_key *v1 = 0;
    TRY(make_private_key(&v1));
    say_number(rhibe_private_key_index(v1));
    return all_read();
}

static rhibe_status call_evaluate(const char *const *field) {
    unread = field;
    const rhibe_evaluator_key *v1 = 0;
    TRY(make_evaluator_key(&v1));
    const uint8_t *v2 = 0;
    size_t v3 = 0;
    next_bytes(&v2, &v3);
    rhibe_buffer *v4;
    TRY(rhibe_evaluator_key_evaluate(v1, v2, v3, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    return all_read();
}

static rhibe_status call_identity(const char *const *field) {
    unread = field;
    const char *const *v1 = 0;
    size_t v2 = 0;
    const char **v3 = room_for_each_field(sizeof(const char *));
    v1 = v3;
    for (begin_list(); !ends_list(); v2++) {
        v3[v2] = next_text();
    }
    rhibe_buffer *v4;
    TRY(rhibe_identity_from_names(v1, v2, &v4, &error));
    hold(v4, free_buffer);
    say_text(rhibe_buffer_text(v4));
    return all_read();
}

static rhibe_status call_identity_names(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    rhibe_strings *v2;
    TRY(rhibe_identity_names(v1, &v2, &error));
    hold(v2, free_strings);
    for (size_t v3 = 0; v3 < rhibe_strings_len(v2); v3++) {
        say_text(rhibe_strings_get(v2, v3));
    }
    return all_read();
}

static rhibe_status call_load_params(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_public_params_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_public_params_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_public_params_suite(v1));
    say_text(rhibe_public_params_fingerprint(v1));
    say_number(rhibe_public_params_capacity(v1));
    say_number(rhibe_public_params_max_depth(v1));
    say_number(rhibe_public_params_period_seconds(v1));
    say_number(rhibe_public_params_case_sensitive(v1));
    say_number(rhibe_public_params_is_sender_only(v1));
    return all_read();
}

static rhibe_status call_load_private_key(const char *const *field) {
    unread = field;
    const rhibe_private_key *v1 = 0;
    TRY(make_private_key(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_private_key_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_private_key_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_private_key_suite(v1));
    say_text(rhibe_private_key_fingerprint(v1));
    say_text(rhibe_private_key_authority_id(v1));
    say_number(rhibe_private_key_element_count(v1));
    say_text(rhibe_private_key_identity(v1));
    return all_read();
}

static rhibe_status call_load_update_key(const char *const *field) {
    unread = field;
    const rhibe_update_key *v1 = 0;
    TRY(make_update_key(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_update_key_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_update_key_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_update_key_suite(v1));
    say_text(rhibe_update_key_fingerprint(v1));
    say_text(rhibe_update_key_authority_id(v1));
    say_number(rhibe_update_key_element_count(v1));
    say_text(rhibe_update_key_authority(v1));
    say_number(rhibe_update_key_period(v1));
    say_number(rhibe_update_key_revoked_count(v1));
    return all_read();
}

static rhibe_status call_load_decryption_key(const char *const *field) {
    unread = field;
    const rhibe_decryption_key *v1 = 0;
    TRY(make_decryption_key(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_decryption_key_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_decryption_key_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_decryption_key_suite(v1));
    say_text(rhibe_decryption_key_fingerprint(v1));
    say_text(rhibe_decryption_key_authority_id(v1));
    say_number(rhibe_decryption_key_element_count(v1));
    say_text(rhibe_decryption_key_identity(v1));
    say_number(rhibe_decryption_key_period(v1));
    return all_read();
}

static rhibe_status call_load_evaluator_key(const char *const *field) {
    unread = field;
    const rhibe_evaluator_key *v1 = 0;
    TRY(make_evaluator_key(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_evaluator_key_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_evaluator_key_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_evaluator_key_suite(v1));
    say_text(rhibe_evaluator_key_fingerprint(v1));
    return all_read();
}

static rhibe_status call_load_authority(const char *const *field) {
    unread = field;
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    rhibe_authority *v3;
    TRY(rhibe_authority_from_bytes(v1, v2, NULL, &v3, &error));
    hold(v3, free_authority);
    rhibe_buffer *v4;
    TRY(rhibe_authority_to_bytes(v3, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    rhibe_buffer *v6;
    TRY(rhibe_authority_to_armor(v3, &v6, &error));
    hold(v6, free_buffer);
    const char *v7 = 0;
    v7 = next_text();
    write_file(v7, BYTES(v6));
    say_text(rhibe_authority_authority_id(v3));
    say_text(rhibe_authority_identity(v3));
    return all_read();
}

static rhibe_status call_lock_private_key(const char *const *field) {
    unread = field;
    const rhibe_private_key *v1 = 0;
    TRY(make_private_key(&v1));
    const char *v2 = 0;
    v2 = next_text();
    rhibe_buffer *v3;
    TRY(rhibe_private_key_lock(v1, v2, &v3, &error));
    hold(v3, free_buffer);
    const char *v4 = 0;
    v4 = next_text();
    write_file(v4, BYTES(v3));
    return all_read();
}

static rhibe_status call_lock_decryption_key(const char *const *field) {
    unread = field;
    const rhibe_decryption_key *v1 = 0;
    TRY(make_decryption_key(&v1));
    const char *v2 = 0;
    v2 = next_text();
    rhibe_buffer *v3;
    TRY(rhibe_decryption_key_lock(v1, v2, &v3, &error));
    hold(v3, free_buffer);
    const char *v4 = 0;
    v4 = next_text();
    write_file(v4, BYTES(v3));
    return all_read();
}

static rhibe_status call_lock_evaluator_key(const char *const *field) {
    unread = field;
    const rhibe_evaluator_key *v1 = 0;
    TRY(make_evaluator_key(&v1));
    const char *v2 = 0;
    v2 = next_text();
    rhibe_buffer *v3;
    TRY(rhibe_evaluator_key_lock(v1, v2, &v3, &error));
    hold(v3, free_buffer);
    const char *v4 = 0;
    v4 = next_text();
    write_file(v4, BYTES(v3));
    return all_read();
}

static rhibe_status call_lock_authority(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_buffer *v4;
    TRY(rhibe_authority_lock(v2, v3, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_unlock_private_key(const char *const *field) {
    unread = field;
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_private_key *v4;
    TRY(rhibe_private_key_from_locked(v1, v2, v3, &v4, &error));
    hold(v4, free_private_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_private_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    return all_read();
}

static rhibe_status call_unlock_decryption_key(const char *const *field) {
    unread = field;
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_decryption_key *v4;
    TRY(rhibe_decryption_key_from_locked(v1, v2, v3, &v4, &error));
    hold(v4, free_decryption_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_decryption_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    return all_read();
}

static rhibe_status call_unlock_evaluator_key(const char *const *field) {
    unread = field;
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_evaluator_key *v4;
    TRY(rhibe_evaluator_key_from_locked(v1, v2, v3, &v4, &error));
    hold(v4, free_evaluator_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_evaluator_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    return all_read();
}

static rhibe_status call_unlock_authority(const char *const *field) {
    unread = field;
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_authority *v4;
    TRY(rhibe_authority_from_locked(v1, v2, NULL, v3, &v4, &error));
    hold(v4, free_authority);
    rhibe_buffer *v5;
    TRY(rhibe_authority_to_bytes(v4, &v5, &error));
    hold(v5, free_buffer);
    const char *v6 = 0;
    v6 = next_text();
    write_file(v6, BYTES(v5));
    return all_read();
}

static rhibe_status call_locked_import(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    const uint8_t *v2 = 0;
    size_t v3 = 0;
    next_bytes(&v2, &v3);
    const char *v4 = 0;
    v4 = next_text();
    const char *v5 = 0;
    v5 = database(v1);
    rhibe_authority *v6;
    TRY(rhibe_authority_from_locked(v2, v3, v5, v4, &v6, &error));
    hold(v6, free_authority);
    TRY(keep(v6, v1));
    return all_read();
}

static rhibe_status call_locked_create(const char *const *field) {
    unread = field;
    const rhibe_public_params *v1 = 0;
    TRY(make_public_params(&v1));
    const rhibe_private_key *v2 = 0;
    TRY(make_private_key(&v2));
    const char *v3 = 0;
    v3 = next_text();
    const char *v4 = 0;
    v4 = next_text();
    rhibe_authority *v5;
    TRY(rhibe_authority_create_locked(v1, v2, v3, v4, &v5, &error));
    hold(v5, free_authority);
    bool v6;
    TRY(rhibe_authority_is_locked(v5, &v6, &error));
    say_number(v6);
    return all_read();
}

static rhibe_status call_set_passphrase(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    const char *v2 = 0;
    v2 = next_text();
    rhibe_authority *v3;
    TRY(rhibe_authority_open_locked(v1, v2, &v3, &error));
    hold(v3, free_authority);
    bool v4;
    TRY(rhibe_authority_is_locked(v3, &v4, &error));
    say_number(v4);
    const char *v5 = 0;
    if (is_given()) {
        v5 = next_text();
    }
    TRY(rhibe_authority_set_passphrase(v3, v5, &error));
    bool v7;
    TRY(rhibe_authority_is_locked(v3, &v7, &error));
    say_number(v7);
    rhibe_buffer *v8;
    TRY(rhibe_authority_to_bytes(v3, &v8, &error));
    hold(v8, free_buffer);
    const char *v9 = 0;
    v9 = next_text();
    write_file(v9, BYTES(v8));
    return all_read();
}

static rhibe_status call_issue_for(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    const char *v4 = 0;
    v4 = next_text();
    rhibe_private_key *v5;
    TRY(rhibe_authority_issue_for(v2, v3, v4, &v5, &error));
    hold(v5, free_private_key);
    const char *v6 = 0;
    v6 = next_text();
    rhibe_buffer *v7;
    TRY(rhibe_private_key_to_bytes(v5, &v7, &error));
    hold(v7, free_buffer);
    write_file(v6, BYTES(v7));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_reissue_for(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    const char *v4 = 0;
    v4 = next_text();
    rhibe_private_key *v5;
    TRY(rhibe_authority_reissue_for(v2, v3, v4, &v5, &error));
    hold(v5, free_private_key);
    const char *v6 = 0;
    v6 = next_text();
    rhibe_buffer *v7;
    TRY(rhibe_private_key_to_bytes(v5, &v7, &error));
    hold(v7, free_buffer);
    write_file(v6, BYTES(v7));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_revoke_for(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    const char *v4 = 0;
    v4 = next_text();
    uint64_t const *v5 = 0;
    if (is_given()) {
        uint64_t *v6 = room_for_each_field(sizeof(uint64_t));
        v5 = v6;
        *v6 = number(next_text());
    }
    rhibe_periods *v7;
    TRY(rhibe_authority_revoke_for(v2, v3, v4, v5, &v7, &error));
    hold(v7, free_periods);
    for (size_t v8 = 0; v8 < rhibe_periods_len(v7); v8++) {
        say_number(rhibe_periods_data(v7)[v8]);
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_revoke_holder(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    uint64_t const *v4 = 0;
    if (is_given()) {
        uint64_t *v5 = room_for_each_field(sizeof(uint64_t));
        v4 = v5;
        *v5 = number(next_text());
    }
    rhibe_periods *v6;
    TRY(rhibe_authority_revoke_holder(v2, v3, v4, &v6, &error));
    hold(v6, free_periods);
    for (size_t v7 = 0; v7 < rhibe_periods_len(v6); v7++) {
        say_number(rhibe_periods_data(v6)[v7]);
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_unrevoke(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    const char *v4 = 0;
    if (is_given()) {
        v4 = next_text();
    }
    TRY(rhibe_authority_unrevoke(v2, v3, v4, &error));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_unrevoke_holder(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    TRY(rhibe_authority_unrevoke_holder(v2, v3, &error));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_holders(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    rhibe_children *v3;
    TRY(rhibe_authority_children(v2, &v3, &error));
    hold(v3, free_children);
    for (size_t v4 = 0; v4 < rhibe_children_len(v3); v4++) {
        say_text(rhibe_child_name(rhibe_children_get(v3, v4)));
        say_text(rhibe_child_holder(rhibe_children_get(v3, v4)));
        if (rhibe_child_revoked_from(rhibe_children_get(v3, v4))) {
            say_number(*rhibe_child_revoked_from(rhibe_children_get(v3, v4)));
        } else {
            say_text("-");
        }
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_grant(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const rhibe_device_request *v3 = 0;
    TRY(make_device_request(&v3));
    const char *v4 = 0;
    v4 = next_text();
    rhibe_grant *v5;
    TRY(rhibe_authority_grant(v2, v3, v4, &v5, &error));
    hold(v5, free_grant);
    const char *v6 = 0;
    v6 = next_text();
    rhibe_buffer *v7;
    TRY(rhibe_grant_to_bytes(v5, &v7, &error));
    hold(v7, free_buffer);
    write_file(v6, BYTES(v7));
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_admit(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_strings *v4;
    TRY(rhibe_authority_admit(v2, v3, &v4, &error));
    hold(v4, free_strings);
    for (size_t v5 = 0; v5 < rhibe_strings_len(v4); v5++) {
        say_text(rhibe_strings_get(v4, v5));
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_generate(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    const char *v2 = 0;
    v2 = next_text();
    rhibe_device_key *v3;
    TRY(rhibe_device_key_generate(v1, v2, &v3, &error));
    hold(v3, free_device_key);
    const char *v4 = 0;
    v4 = next_text();
    rhibe_buffer *v5;
    TRY(rhibe_device_key_to_bytes(v3, &v5, &error));
    hold(v5, free_buffer);
    write_file(v4, BYTES(v5));
    return all_read();
}

static rhibe_status call_request(const char *const *field) {
    unread = field;
    const rhibe_device_key *v1 = 0;
    TRY(make_device_key(&v1));
    rhibe_device_request *v2;
    TRY(rhibe_device_key_request(v1, &v2, &error));
    hold(v2, free_device_request);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_buffer *v4;
    TRY(rhibe_device_request_to_bytes(v2, &v4, &error));
    hold(v4, free_buffer);
    write_file(v3, BYTES(v4));
    return all_read();
}

static rhibe_status call_accept(const char *const *field) {
    unread = field;
    const rhibe_device_key *v1 = 0;
    TRY(make_device_key(&v1));
    const rhibe_grant *v2 = 0;
    TRY(make_grant(&v2));
    rhibe_private_keys *v3;
    TRY(rhibe_device_key_accept(v1, v2, &v3, &error));
    hold(v3, free_private_keys);
    const char *v4 = 0;
    v4 = next_text();
    say_number(rhibe_private_keys_len(v3));
    for (size_t v5 = 0; v5 < rhibe_private_keys_len(v3); v5++) {
        rhibe_buffer *v6;
        TRY(rhibe_private_key_to_bytes(rhibe_private_keys_get(v3, v5), &v6, &error));
        hold(v6, free_buffer);
        write_file(numbered(v4, v5), BYTES(v6));
    }
    return all_read();
}

static rhibe_status call_fetch_keys(const char *const *field) {
    unread = field;
    const rhibe_device_key *v1 = 0;
    TRY(make_device_key(&v1));
    const char *v2 = 0;
    v2 = next_text();
    const char *v3 = 0;
    v3 = next_text();
    rhibe_private_keys *v4;
    TRY(rhibe_device_key_fetch_keys(v1, v2, v3, fetch, NULL, &v4, &error));
    hold(v4, free_private_keys);
    const char *v5 = 0;
    v5 = next_text();
    say_number(rhibe_private_keys_len(v4));
    for (size_t v6 = 0; v6 < rhibe_private_keys_len(v4); v6++) {
        rhibe_buffer *v7;
        TRY(rhibe_private_key_to_bytes(rhibe_private_keys_get(v4, v6), &v7, &error));
        hold(v7, free_buffer);
        write_file(numbered(v5, v6), BYTES(v7));
    }
    return all_read();
}

static rhibe_status call_load_device_key(const char *const *field) {
    unread = field;
    const rhibe_device_key *v1 = 0;
    TRY(make_device_key(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_device_key_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_device_key_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_device_key_fingerprint(v1));
    say_text(rhibe_device_key_label(v1));
    return all_read();
}

static rhibe_status call_load_request(const char *const *field) {
    unread = field;
    const rhibe_device_request *v1 = 0;
    TRY(make_device_request(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_device_request_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_device_request_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_device_request_fingerprint(v1));
    say_text(rhibe_device_request_label(v1));
    say_text(rhibe_device_request_code(v1));
    say_text(rhibe_device_request_nonce(v1));
    return all_read();
}

static rhibe_status call_load_grant(const char *const *field) {
    unread = field;
    const rhibe_grant *v1 = 0;
    TRY(make_grant(&v1));
    rhibe_buffer *v2;
    TRY(rhibe_grant_to_bytes(v1, &v2, &error));
    hold(v2, free_buffer);
    const char *v3 = 0;
    v3 = next_text();
    write_file(v3, BYTES(v2));
    rhibe_buffer *v4;
    TRY(rhibe_grant_to_armor(v1, &v4, &error));
    hold(v4, free_buffer);
    const char *v5 = 0;
    v5 = next_text();
    write_file(v5, BYTES(v4));
    say_text(rhibe_grant_fingerprint(v1));
    return all_read();
}

static rhibe_status call_lock_device_key(const char *const *field) {
    unread = field;
    const rhibe_device_key *v1 = 0;
    TRY(make_device_key(&v1));
    const char *v2 = 0;
    v2 = next_text();
    rhibe_buffer *v3;
    TRY(rhibe_device_key_lock(v1, v2, &v3, &error));
    hold(v3, free_buffer);
    const char *v4 = 0;
    v4 = next_text();
    write_file(v4, BYTES(v3));
    return all_read();
}

static rhibe_status call_unlock_device_key(const char *const *field) {
    unread = field;
    const uint8_t *v1 = 0;
    size_t v2 = 0;
    next_bytes(&v1, &v2);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_device_key *v4;
    TRY(rhibe_device_key_from_locked(v1, v2, v3, &v4, &error));
    hold(v4, free_device_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_device_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    return all_read();
}

static rhibe_status call_resume(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    bool v4 = 0;
    v4 = number(next_text());
    uint64_t v5 = 0;
    v5 = number(next_text());
    rhibe_publish_options *v6;
    TRY(rhibe_publish_options_new(&v6, &error));
    hold(v6, free_publish_options);
    rhibe_publish_options_set_resume(v6, v4);
    rhibe_publish_options_set_skip(v6, v5);
    rhibe_periods *v7;
    TRY(rhibe_authority_publish(v2, v3, v6, fetch, NULL, &v7, &error));
    hold(v7, free_periods);
    for (size_t v8 = 0; v8 < rhibe_periods_len(v7); v8++) {
        say_number(rhibe_periods_data(v7)[v8]);
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_signing_as(const char *const *field) {
    unread = field;
    const rhibe_keyring *v1 = 0;
    TRY(make_keyring(&v1));
    const char *v2 = 0;
    v2 = next_text();
    rhibe_keyring *v3;
    TRY(rhibe_keyring_signing_as(v1, v2, &v3, &error));
    hold(v3, free_keyring);
    uint64_t v4 = 0;
    v4 = number(next_text());
    rhibe_decryption_key *v5;
    TRY(rhibe_keyring_signing_key(v3, v4, &v5, &error));
    hold(v5, free_decryption_key);
    const char *v6 = 0;
    v6 = next_text();
    rhibe_buffer *v7;
    TRY(rhibe_decryption_key_to_bytes(v5, &v7, &error));
    hold(v7, free_buffer);
    write_file(v6, BYTES(v7));
    return all_read();
}

static rhibe_status call_publish(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    OPEN(v2, v1);
    const char *v3 = 0;
    v3 = next_text();
    const char *const *v4 = 0;
    size_t v5 = 0;
    if (is_given()) {
        const char **v6 = room_for_each_field(sizeof(const char *));
        v4 = v6;
        for (begin_list(); !ends_list(); v5++) {
            v6[v5] = next_text();
        }
    }
    const rhibe_evaluator *v7 = 0;
    if (is_given()) {
        TRY(next_evaluator(&v7));
    }
    const rhibe_board *v8 = 0;
    if (is_given()) {
        TRY(make_board(&v8));
    }
    uint64_t const *v9 = 0;
    if (is_given()) {
        uint64_t *v10 = room_for_each_field(sizeof(uint64_t));
        v9 = v10;
        *v10 = number(next_text());
    }
    uint64_t const *v11 = 0;
    if (is_given()) {
        uint64_t *v12 = room_for_each_field(sizeof(uint64_t));
        v11 = v12;
        *v12 = 1000 * number(next_text());
    }
    bool v13 = 0;
    v13 = number(next_text());
    const rhibe_update_key *const *v14 = 0;
    size_t v15 = 0;
    const rhibe_update_key **v16 = room_for_each_field(sizeof(const rhibe_update_key *));
    v14 = v16;
    for (begin_list(); !ends_list(); v15++) {
        TRY(make_update_key(&v16[v15]));
    }
    rhibe_publish_options *v17;
    TRY(rhibe_publish_options_new(&v17, &error));
    hold(v17, free_publish_options);
    if (v4) TRY(rhibe_publish_options_set_evaluators(v17, v4, v5, &error));
    if (v7) TRY(rhibe_publish_options_set_evaluator(v17, v7, &error));
    if (v8) TRY(rhibe_publish_options_set_source(v17, v8, &error));
    if (v9) rhibe_publish_options_set_since(v17, *v9);
    if (v11) rhibe_publish_options_set_ahead_ms(v17, *v11);
    rhibe_publish_options_set_resume(v17, v13);
    TRY(rhibe_publish_options_set_adopt(v17, v14, v15, &error));
    rhibe_periods *v18;
    TRY(rhibe_authority_publish(v2, v3, v17, fetch, NULL, &v18, &error));
    hold(v18, free_periods);
    for (size_t v19 = 0; v19 < rhibe_periods_len(v18); v19++) {
        say_number(rhibe_periods_data(v18)[v19]);
    }
    TRY(keep(v2, v1));
    return all_read();
}

static rhibe_status call_board_params(const char *const *field) {
    unread = field;
    const rhibe_board *v1 = 0;
    TRY(make_board(&v1));
    rhibe_public_params *v2;
    TRY(rhibe_board_params(v1, &v2, &error));
    hold(v2, free_public_params);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_buffer *v4;
    TRY(rhibe_public_params_to_bytes(v2, &v4, &error));
    hold(v4, free_buffer);
    write_file(v3, BYTES(v4));
    say_text(rhibe_board_address(v1));
    return all_read();
}

static rhibe_status call_board_sender_params(const char *const *field) {
    unread = field;
    const rhibe_board *v1 = 0;
    TRY(make_board(&v1));
    rhibe_public_params *v2;
    TRY(rhibe_board_sender_params(v1, &v2, &error));
    hold(v2, free_public_params);
    const char *v3 = 0;
    v3 = next_text();
    rhibe_buffer *v4;
    TRY(rhibe_public_params_to_bytes(v2, &v4, &error));
    hold(v4, free_buffer);
    write_file(v3, BYTES(v4));
    say_text(rhibe_board_address(v1));
    return all_read();
}

static rhibe_status call_board_deadline(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    uint64_t v2 = 0;
    v2 = number(next_text());
    rhibe_board *v3;
    TRY(rhibe_board_new(v1, fetch, NULL, &v3, &error));
    hold(v3, free_board);
    TRY(rhibe_board_set_deadline_ms(v3, v2, &error));
    rhibe_public_params *v4;
    TRY(rhibe_board_sender_params(v3, &v4, &error));
    hold(v4, free_public_params);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_public_params_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    return all_read();
}

static rhibe_status call_signing_key(const char *const *field) {
    unread = field;
    const rhibe_keyring *v1 = 0;
    TRY(make_keyring(&v1));
    uint64_t v2 = 0;
    v2 = number(next_text());
    rhibe_decryption_key *v3;
    TRY(rhibe_keyring_signing_key(v1, v2, &v3, &error));
    hold(v3, free_decryption_key);
    const char *v4 = 0;
    v4 = next_text();
    rhibe_buffer *v5;
    TRY(rhibe_decryption_key_to_bytes(v3, &v5, &error));
    hold(v5, free_buffer);
    write_file(v4, BYTES(v5));
    return all_read();
}

static rhibe_status call_keyring_key(const char *const *field) {
    unread = field;
    const char *v1 = 0;
    v1 = next_text();
    const rhibe_private_key *v2 = 0;
    TRY(make_private_key(&v2));
    rhibe_keyring *v3;
    TRY(rhibe_keyring_from_address(v1, fetch, NULL, v2, &v3, &error));
    hold(v3, free_keyring);
    uint64_t v4 = 0;
    v4 = number(next_text());
    rhibe_decryption_key *v5;
    TRY(rhibe_keyring_key(v3, v4, &v5, &error));
    hold(v5, free_decryption_key);
    const char *v6 = 0;
    v6 = next_text();
    rhibe_buffer *v7;
    TRY(rhibe_decryption_key_to_bytes(v5, &v7, &error));
    hold(v7, free_buffer);
    write_file(v6, BYTES(v7));
    say_text(rhibe_board_address(rhibe_keyring_board(v3)));
    return all_read();
}

static rhibe_status call_without_ranges(const char *const *field) {
    unread = field;
    const rhibe_keyring *v1 = 0;
    TRY(make_keyring(&v1));
    rhibe_keyring *v2;
    TRY(rhibe_keyring_without_ranges(v1, &v2, &error));
    hold(v2, free_keyring);
    uint64_t v3 = 0;
    v3 = number(next_text());
    rhibe_decryption_key *v4;
    TRY(rhibe_keyring_key(v2, v3, &v4, &error));
    hold(v4, free_decryption_key);
    const char *v5 = 0;
    v5 = next_text();
    rhibe_buffer *v6;
    TRY(rhibe_decryption_key_to_bytes(v4, &v6, &error));
    hold(v6, free_buffer);
    write_file(v5, BYTES(v6));
    return all_read();
}

const command regular_commands[] = {
    {"setup", 0, call_setup},
    {"create", 0, call_create},
    {"import", 0, call_import},
    {"params", 0, call_params},
    {"evaluator-key", 0, call_evaluator_key},
    {"issue", 0, call_issue},
    {"reissue", 0, call_reissue},
    {"revoke", 0, call_revoke},
    {"revoke-many", 0, call_revoke_many},
    {"children", 0, call_children},
    {"update", 0, call_update},
    {"updates", 0, call_updates},
    {"updates-asking", 0, call_updates_asking},
    {"grow", 0, call_grow},
    {"grows", 0, call_grows},
    {"shard-count", 0, call_shard_count},
    {"backup", 0, call_backup},
    {"version", 0, call_version},
    {"sender-params", 0, call_sender_params},
    {"derive", 0, call_derive},
    {"derive-asking", 0, call_derive_asking},
    {"delegate", 0, call_delegate},
    {"normalize", 0, call_normalize},
    {"period-at", 0, call_period_at},
    {"period-start", 0, call_period_start},
    {"key-index", 0, call_key_index},
    {"evaluate", 0, call_evaluate},
    {"identity", 0, call_identity},
    {"identity-names", 0, call_identity_names},
    {"load-params", 0, call_load_params},
    {"load-private-key", 0, call_load_private_key},
    {"load-update-key", 0, call_load_update_key},
    {"load-decryption-key", 0, call_load_decryption_key},
    {"load-evaluator-key", 0, call_load_evaluator_key},
    {"load-authority", 0, call_load_authority},
    {"lock-private-key", 0, call_lock_private_key},
    {"lock-decryption-key", 0, call_lock_decryption_key},
    {"lock-evaluator-key", 0, call_lock_evaluator_key},
    {"lock-authority", 0, call_lock_authority},
    {"unlock-private-key", 0, call_unlock_private_key},
    {"unlock-decryption-key", 0, call_unlock_decryption_key},
    {"unlock-evaluator-key", 0, call_unlock_evaluator_key},
    {"unlock-authority", 0, call_unlock_authority},
    {"locked-import", 0, call_locked_import},
    {"locked-create", 0, call_locked_create},
    {"set-passphrase", 0, call_set_passphrase},
    {"issue-for", 0, call_issue_for},
    {"reissue-for", 0, call_reissue_for},
    {"revoke-for", 0, call_revoke_for},
    {"revoke-holder", 0, call_revoke_holder},
    {"unrevoke", 0, call_unrevoke},
    {"unrevoke-holder", 0, call_unrevoke_holder},
    {"holders", 0, call_holders},
    {"grant", 0, call_grant},
    {"admit", 0, call_admit},
    {"generate", 0, call_generate},
    {"request", 0, call_request},
    {"accept", 0, call_accept},
    {"fetch-keys", 0, call_fetch_keys},
    {"load-device-key", 0, call_load_device_key},
    {"load-request", 0, call_load_request},
    {"load-grant", 0, call_load_grant},
    {"lock-device-key", 0, call_lock_device_key},
    {"unlock-device-key", 0, call_unlock_device_key},
    {"resume", 0, call_resume},
    {"signing-as", 0, call_signing_as},
    {"publish", 0, call_publish},
    {"board-params", 0, call_board_params},
    {"board-sender-params", 0, call_board_sender_params},
    {"board-deadline", 0, call_board_deadline},
    {"signing-key", 0, call_signing_key},
    {"keyring-key", 0, call_keyring_key},
    {"without-ranges", 0, call_without_ranges},
    {0},
};
// [[[end]]]
