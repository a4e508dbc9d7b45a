// The commands that load and describe objects and identities.
#include <inttypes.h>
#include <string.h>

#include "runner.h"

#define PROPERTY(type, property) say_text(rhibe_##type##_##property(object))
#define NUMBER(type, property) say_number(rhibe_##type##_##property(object))
#define STORE(type)                      \
    SAVE(type, bytes, object, field[2]); \
    SAVE(type, armor, object, field[3])
#define OBJECT(type)              \
    LOAD(type, object, field[1]); \
    STORE(type);                  \
    PROPERTY(type, suite);            \
    PROPERTY(type, fingerprint)
#define KEY(type)               \
    OBJECT(type);               \
    PROPERTY(type, authority_id);   \
    NUMBER(type, element_count)

static rhibe_status load(const char *const *field) {
    if (strcmp(field[0], "params") == 0) {
        OBJECT(public_params);
        NUMBER(public_params, capacity);
        NUMBER(public_params, max_depth);
        NUMBER(public_params, period_seconds);
        NUMBER(public_params, case_sensitive);
        NUMBER(public_params, is_sender_only);
    } else if (strcmp(field[0], "private-key") == 0) {
        KEY(private_key);
        PROPERTY(private_key, identity);
    } else if (strcmp(field[0], "update-key") == 0) {
        KEY(update_key);
        PROPERTY(update_key, authority);
        NUMBER(update_key, period);
        NUMBER(update_key, revoked_count);
    } else if (strcmp(field[0], "decryption-key") == 0) {
        KEY(decryption_key);
        PROPERTY(decryption_key, identity);
        NUMBER(decryption_key, period);
    } else if (strcmp(field[0], "evaluator-key") == 0) {
        OBJECT(evaluator_key);
    } else if (strcmp(field[0], "authority") == 0) {
        OWNED(buffer, file);
        OWNED(authority, object);
        file = read_file(field[1]);
        TRY(rhibe_authority_from_bytes(BYTES(file), NULL, &object, &error));
        STORE(authority);
        PROPERTY(authority, authority_id);
        PROPERTY(authority, identity);
    } else {
        die(field[0]);
    }
    return RHIBE_OK;
}

static rhibe_status inspect(const char *const *field) {
    OWNED(buffer, file);
    OWNED(info, info);
    file = read_file(field[0]);
    TRY(rhibe_inspect(BYTES(file), &info, &error));
    const char *name;
    for (size_t fact = 0; (name = rhibe_strings_get(rhibe_info_names(info), fact)); fact++) {
        const rhibe_strings *list = rhibe_info_list(info, name);
        say("\t%s=", name);
        if (rhibe_info_text(info, name)) say("%s", rhibe_info_text(info, name));
        if (rhibe_info_number(info, name)) say("%" PRIu64, *rhibe_info_number(info, name));
        for (size_t item = 0; item < rhibe_strings_len(list); item++) {
            say("%s%s", item > 0 ? "," : "", rhibe_strings_get(list, item));
        }
    }
    return RHIBE_OK;
}

static rhibe_status identity(const char *const *field) {
    OWNED(buffer, joined);
    OWNED(strings, names);
    TRY(rhibe_identity_from_names(field, count(field), &joined, &error));
    TRY(rhibe_identity_names(rhibe_buffer_text(joined), &names, &error));
    say_text(rhibe_buffer_text(joined));
    for (size_t position = 0; position < rhibe_strings_len(names); position++) {
        say_text(rhibe_strings_get(names, position));
    }
    return RHIBE_OK;
}

static rhibe_status version(const char *const *field) {
    (void)field;
    say_text(rhibe_version());
    return RHIBE_OK;
}

const command object_commands[] = {
    {"load", 4, load},
    {"inspect", 1, inspect},
    {"identity", 0, identity},
    {"version", 0, version},
    {0},
};
