// An authority's file, and the one call that fills an array of its caller's.
#include <string.h>

#include "runner.h"

const char *database(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot != NULL && strcmp(dot, ".db") == 0 ? path : NULL;
}

rhibe_status open_authority(const char *path, rhibe_authority **out) {
    if (database(path)) return rhibe_authority_open(path, out, &error);
    OWNED(buffer, file);
    file = read_file(path);
    return rhibe_authority_from_bytes(BYTES(file), NULL, out, &error);
}

rhibe_status keep(const rhibe_authority *authority, const char *path) {
    if (!database(path)) SAVE(authority, bytes, authority, path);
    return RHIBE_OK;
}

static rhibe_status issue_many(const char *const *field) {
    OPEN(authority, field[0]);
    size_t length = count(field) - 4;
    rhibe_private_key *keys[length + 1];
    TRY(rhibe_authority_issue_many(authority, field + 2, length, keys, &error));
    for (size_t position = 0; position < length; position++) {
        SAVE(private_key, bytes, keys[position], numbered(field[length + 3], position));
        rhibe_private_key_free(keys[position]);
    }
    say_number(length);
    return keep(authority, field[0]);
}

const command authority_commands[] = {
    {"issue-many", 4, issue_many},
    {0},
};
