// The commands that take a passphrase.
#include "runner.h"

#define IS(kind) (strcmp(field[0], kind) == 0)

#define LOCK(type)                                                \
    do {                                                          \
        OWNED(type, key);                                         \
        TRY(rhibe_##type##_from_bytes(BYTES(file), &key, &error)); \
        TRY(rhibe_##type##_lock(key, field[2], &locked, &error)); \
    } while (0)

static rhibe_status lock(const char *const *field) {
    OWNED(buffer, file);
    OWNED(buffer, locked);
    file = read_file(field[1]);
    if (IS("private-key")) LOCK(private_key);
    if (IS("decryption-key")) LOCK(decryption_key);
    if (IS("evaluator-key")) LOCK(evaluator_key);
    if (IS("authority")) {
        OPEN(authority, field[1]);
        TRY(rhibe_authority_lock(authority, field[2], &locked, &error));
    }
    write_file(field[3], BYTES(locked));
    return RHIBE_OK;
}

#define UNLOCK(type, ...)                                                        \
    do {                                                                         \
        OWNED(type, clear);                                                      \
        TRY(rhibe_##type##_from_locked(BYTES(file), __VA_ARGS__, &clear, &error)); \
        SAVE(type, bytes, clear, field[3]);                                      \
    } while (0)

static rhibe_status unlock(const char *const *field) {
    OWNED(buffer, file);
    file = read_file(field[1]);
    if (IS("private-key")) UNLOCK(private_key, field[2]);
    if (IS("decryption-key")) UNLOCK(decryption_key, field[2]);
    if (IS("evaluator-key")) UNLOCK(evaluator_key, field[2]);
    if (IS("authority")) UNLOCK(authority, NULL, field[2]);
    return RHIBE_OK;
}

static rhibe_status setup(const char *const *field) {
    OWNED(setup, choices);
    OWNED(authority, root);
    TRY(rhibe_setup_new(field[1], NULL, &choices, &error));
    rhibe_setup_set_capacity(choices, 2);
    TRY(rhibe_setup_set_passphrase(choices, field[2], &error));
    return rhibe_authority_setup(choices, field[0], NULL, NULL, &root, &error);
}

static rhibe_status create(const char *const *field) {
    LOAD(public_params, params, field[1]);
    LOAD(private_key, key, field[2]);
    OWNED(authority, authority);
    return rhibe_authority_create_locked(params, key, field[0], field[3], &authority, &error);
}

static rhibe_status import(const char *const *field) {
    OWNED(buffer, file);
    OWNED(authority, authority);
    file = read_file(field[1]);
    return rhibe_authority_from_locked(BYTES(file), field[0], field[2], &authority, &error);
}

static rhibe_status set_passphrase(const char *const *field) {
    OWNED(authority, authority);
    bool before, after;
    TRY(rhibe_authority_open_locked(field[0], field[1], &authority, &error));
    TRY(rhibe_authority_is_locked(authority, &before, &error));
    TRY(rhibe_authority_set_passphrase(authority, optional(field[2]), &error));
    TRY(rhibe_authority_is_locked(authority, &after, &error));
    SAVE(authority, bytes, authority, field[3]);
    say_number(before);
    say_number(after);
    return RHIBE_OK;
}

const command lock_commands[] = {
    {"lock", 4, lock},
    {"unlock", 4, unlock},
    {"locked-setup", 3, setup},
    {"locked-create", 4, create},
    {"locked-import", 3, import},
    {"set-passphrase", 4, set_passphrase},
    {0},
};
