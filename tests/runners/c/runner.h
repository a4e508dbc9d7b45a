// What the C runner's commands share. ../README.md has the protocol.
#ifndef RUNNER_H
#define RUNNER_H

#include <stdio.h>
#include <string.h>

#include "owned.h"

// A command gets its fields, which end with NULL.
typedef struct {
    const char *name;
    size_t least_fields;
    rhibe_status (*run)(const char *const *field);
} command;

// Each table ends with an empty row.
extern const command authority_commands[], message_commands[], object_commands[], quorum_commands[];
extern const command board_commands[], signature_commands[], timing_commands[], regular_commands[];
extern const command data_commands[];

// The failure of the current command.
extern rhibe_error *error;

#define TRY(call)                              \
    do {                                       \
        rhibe_status status = (call);          \
        if (status != RHIBE_OK) return status; \
    } while (0)

#define TEXT(field) (const uint8_t *)(field), strlen(field)

// Declares `name`, and loads it from a file.
#define LOAD(type, name, path)                                        \
    OWNED(type, name);                                                \
    OWNED(buffer, name##_file);                                       \
    name##_file = read_file(path);                                    \
    TRY(rhibe_##type##_from_bytes(BYTES(name##_file), &name, &error))

// The same, but `name` stays NULL if the path is "-".
#define LOAD_IF_GIVEN(type, name, path)  \
    OWNED(type, name);                   \
    if (optional(path)) {                \
        LOAD(type, name##_given, path);  \
        name = name##_given;             \
        name##_given = NULL;             \
    }

// Declares `name`, and opens a database or loads an export.
#define OPEN(name, path)             \
    OWNED(authority, name);          \
    TRY(open_authority(path, &name))

// Declares `name`, which points to a period, or is NULL for "-".
#define SINCE(name, field)                                       \
    uint64_t name##_value = optional(field) ? number(field) : 0; \
    const uint64_t *name = optional(field) ? &name##_value : NULL

// Writes an object to a file, as `form`: bytes or armor.
#define SAVE(type, form, object, path)                         \
    do {                                                       \
        OWNED(buffer, saved);                                  \
        TRY(rhibe_##type##_to_##form(object, &saved, &error)); \
        write_file(path, BYTES(saved));                        \
    } while (0)

void die(const char *what) __attribute__((noreturn));
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
void say_text(const char *text);
void say_number(uint64_t number);

// NULL for "-".
const char *optional(const char *field);
uint64_t number(const char *field);
size_t count(const char *const *fields);

// The fields that a generated command has yet to take, and the ways to take them.
extern const char *const *unread;
const char *next_text(void);
void next_bytes(const uint8_t **data, size_t *length);
rhibe_status next_evaluator(const rhibe_evaluator **out);
bool is_given(void);
void begin_list(void);
bool ends_list(void);
rhibe_status all_read(void);

// What is held lasts until the command has answered. So do the results of the last two.
void hold(void *object, void (*release)(void *));
void release_held(void);
void *room_for_each_field(size_t size);
const char *numbered(const char *path, size_t position);

// The path if it names a database, or NULL if it names an export.
const char *database(const char *path);
rhibe_status open_authority(const char *path, rhibe_authority **out);
// Writes an export again. A database needs nothing.
rhibe_status keep(const rhibe_authority *authority, const char *path);

rhibe_buffer *read_file(const char *path);
void write_file(const char *path, const void *data, size_t length);

// The HTTP client of the examples.
extern const rhibe_fetch_callback fetch;

// A keyring of the keys at these paths, which end with NULL.
rhibe_status open_keyring(const char *address, const char *const *paths, rhibe_keyring **out);

// Both ends of a stream. Its output reaches the file only if all of it succeeds.
typedef struct {
    FILE *source, *sink;
    char *output;
    size_t length;
} ends;

// The last arguments of a whole-stream call.
#define ENDS(name) read_end, name.source, write_end, name.sink, &error

void open_ends(ends *self, const char *input);
int read_end(void *file, uint8_t *data, size_t room, size_t *length);
int write_end(void *file, const uint8_t *data, size_t length);
// Returns `status`.
rhibe_status close_ends(ends *self, rhibe_status status, const char *output);
// Runs whichever stream is not NULL, a piece at a time.
rhibe_status push(rhibe_encryptor *sealer, rhibe_decryptor *opener, uint64_t piece,
                  const char *input, const char *output);

// What an evaluator field names.
typedef struct {
    const rhibe_evaluator *evaluator;
    const char *path;
    rhibe_evaluator_key *key;
    rhibe_evaluator *own;
    rhibe_remote_evaluator *remote;
} helper;

#define HELPER(name, field)                                   \
    helper name __attribute__((cleanup(helper_close))) = {0}; \
    TRY(helper_open(&name, field))

rhibe_status helper_open(helper *self, const char *field);
void helper_close(helper *self);

#endif
