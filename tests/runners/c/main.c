// The loop that reads commands and answers them, and the files that they name.
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "runner.h"

rhibe_error *error;
static FILE *results;

void die(const char *what) {
    fprintf(stderr, "C runner: cannot go on: %s\n", what);
    exit(EXIT_FAILURE);
}

void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(results, format, arguments);
    va_end(arguments);
}

void say_text(const char *text) {
    for (say("\t"); *text != '\0'; text++) say("%c", *text == '\n' ? ' ' : *text);
}

void say_number(uint64_t number) { say("\t%" PRIu64, number); }

const char *optional(const char *field) { return strcmp(field, "-") == 0 ? NULL : field; }

uint64_t number(const char *field) {
    char *end;
    errno = 0;
    uint64_t value = strtoull(field, &end, 10);
    if (errno != 0 || end == field || *end != '\0') die(field);
    return value;
}

size_t count(const char *const *fields) {
    size_t length = 0;
    while (fields[length] != NULL) length++;
    return length;
}

rhibe_buffer *read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (file == NULL || fseek(file, 0, SEEK_END) != 0) die(path);
    size_t length = (size_t)ftell(file);
    uint8_t *data = malloc(length + 1);
    rhibe_buffer *buffer;
    rewind(file);
    if (data == NULL || fread(data, 1, length, file) != length) die(path);
    if (rhibe_buffer_new(data, length, &buffer, NULL) != RHIBE_OK) die(path);
    free(data);
    fclose(file);
    return buffer;
}

void write_file(const char *path, const void *data, size_t length) {
    FILE *file = fopen(path, "wb");
    if (file == NULL || fwrite(data, 1, length, file) != length || fclose(file) != 0) die(path);
}

static rhibe_status dispatch(const char *const *fields) {
    const command *tables[] = {authority_commands, message_commands, object_commands,
                               board_commands, signature_commands, quorum_commands,
                               timing_commands, data_commands, regular_commands};
    for (size_t table = 0; table < sizeof tables / sizeof *tables; table++) {
        for (const command *row = tables[table]; row->name != NULL; row++) {
            if (strcmp(row->name, fields[0]) == 0 && count(fields + 1) >= row->least_fields) {
                return row->run(fields + 1);
            }
        }
    }
    die(fields[0]);
}

static void say_error(rhibe_status status) {
    if (status != rhibe_error_status(error)) die("the status is not that of the error");
    say_text(rhibe_error_kind(error));
    say_text(rhibe_error_message(error));
    if (status == RHIBE_ERROR_REVOKED) say_number(rhibe_error_level(error));
    if (status == RHIBE_ERROR_MISMATCH) {
        say_text(rhibe_error_subject(error));
        say_text(rhibe_error_expected(error));
        say_text(rhibe_error_found(error));
    }
    rhibe_error_free(error);
    error = NULL;
}

static void answer(char *line, size_t length) {
    const char **fields = calloc(length + 2, sizeof *fields);
    char *text;
    size_t text_length;
    results = open_memstream(&text, &text_length);
    if (fields == NULL || results == NULL) die("out of memory");
    if (strlen(line) != length) die("a C string cannot hold a NUL");
    line[strcspn(line, "\n")] = '\0';
    for (size_t position = 0; line != NULL; position++) fields[position] = strsep(&line, "\t");

    rhibe_status status = dispatch(fields);
    release_held();
    if (status != RHIBE_OK) {
        rewind(results);
        say_error(status);
    }
    fclose(results);
    printf("%s%.*s\n", status == RHIBE_OK ? "ok" : "error", (int)text_length, text);
    fflush(stdout);
    free(text);
    free(fields);
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    ssize_t length;
    while ((length = getline(&line, &room, stdin)) > 0) answer(line, (size_t)length);
    free(line);
    return EXIT_SUCCESS;
}
