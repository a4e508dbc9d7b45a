// The commands of ../calls.txt.
#include <stdlib.h>

#include "runner.h"

// [[[cog calls.c() ]]]
static rhibe_status call_params(const char *const *field) {
    OPEN(v0, field[0]);
    SAVE(public_params, bytes, rhibe_authority_params(v0), field[1]);
    return keep(v0, field[0]);
}

static rhibe_status call_issue(const char *const *field) {
    OPEN(v0, field[0]);
    OWNED(private_key, value);
    TRY(rhibe_authority_issue(v0, field[1], &value, &error));
    SAVE(private_key, bytes, value, field[2]);
    return keep(v0, field[0]);
}

static rhibe_status call_reissue(const char *const *field) {
    OPEN(v0, field[0]);
    OWNED(private_key, value);
    TRY(rhibe_authority_reissue(v0, field[1], &value, &error));
    SAVE(private_key, bytes, value, field[2]);
    return keep(v0, field[0]);
}

static rhibe_status call_update(const char *const *field) {
    OPEN(v0, field[0]);
    LOAD_IF_GIVEN(update_key, v2, field[2]);
    HELPER(v3, field[3]);
    OWNED(update_key, value);
    TRY(rhibe_authority_update(v0, number(field[1]), v2, v3.evaluator, &value, &error));
    SAVE(update_key, bytes, value, field[4]);
    return keep(v0, field[0]);
}

static rhibe_status call_grow(const char *const *field) {
    OPEN(v0, field[0]);
    TRY(rhibe_authority_grow(v0, &error));
    return keep(v0, field[0]);
}

static rhibe_status call_grows(const char *const *field) {
    OPEN(v0, field[0]);
    bool value;
    TRY(rhibe_authority_grows(v0, &value, &error));
    say_number(value);
    return keep(v0, field[0]);
}

static rhibe_status call_shard_count(const char *const *field) {
    OPEN(v0, field[0]);
    uint64_t value;
    TRY(rhibe_authority_shard_count(v0, &value, &error));
    say_number(value);
    return keep(v0, field[0]);
}

static rhibe_status call_backup(const char *const *field) {
    OPEN(v0, field[0]);
    TRY(rhibe_authority_backup(v0, field[1], &error));
    return keep(v0, field[0]);
}

static rhibe_status call_sender_params(const char *const *field) {
    LOAD(public_params, v0, field[0]);
    OWNED(public_params, value);
    TRY(rhibe_public_params_sender_params(v0, &value, &error));
    SAVE(public_params, bytes, value, field[1]);
    return RHIBE_OK;
}

static rhibe_status call_delegate(const char *const *field) {
    LOAD(public_params, v0, field[0]);
    LOAD(decryption_key, v1, field[1]);
    OWNED(decryption_key, value);
    TRY(rhibe_public_params_delegate(v0, v1, field[2], &value, &error));
    SAVE(decryption_key, bytes, value, field[3]);
    return RHIBE_OK;
}

static rhibe_status call_normalize(const char *const *field) {
    LOAD(public_params, v0, field[0]);
    OWNED(buffer, value);
    TRY(rhibe_public_params_normalize(v0, field[1], &value, &error));
    say_text(rhibe_buffer_text(value));
    return RHIBE_OK;
}

static rhibe_status call_period_at(const char *const *field) {
    LOAD(public_params, v0, field[0]);
    uint64_t value;
    TRY(rhibe_public_params_period_at(v0, strtoll(field[1], NULL, 10), &value, &error));
    say_number(value);
    return RHIBE_OK;
}

static rhibe_status call_evaluate(const char *const *field) {
    LOAD(evaluator_key, v0, field[0]);
    OWNED(buffer, v1);
    v1 = read_file(field[1]);
    OWNED(buffer, value);
    TRY(rhibe_evaluator_key_evaluate(v0, BYTES(v1), &value, &error));
    write_file(field[2], BYTES(value));
    return RHIBE_OK;
}

const command regular_commands[] = {
    {"params", 2, call_params},
    {"issue", 3, call_issue},
    {"reissue", 3, call_reissue},
    {"update", 5, call_update},
    {"grow", 1, call_grow},
    {"grows", 1, call_grows},
    {"shard-count", 1, call_shard_count},
    {"backup", 2, call_backup},
    {"sender-params", 2, call_sender_params},
    {"delegate", 4, call_delegate},
    {"normalize", 2, call_normalize},
    {"period-at", 2, call_period_at},
    {"evaluate", 3, call_evaluate},
    {0},
};
// [[[end]]]
