// A generated command's fields, and what it holds until it has answered.
#include <stdlib.h>

#include "runner.h"

const char *const *unread;

typedef struct held {
    void *object;
    void (*release)(void *);
    struct held *earlier;
} held;

static held *latest;

void hold(void *object, void (*release)(void *)) {
    held *link = malloc(sizeof *link);
    if (link == NULL) die("out of memory");
    *link = (held){object, release, latest};
    latest = link;
}

void release_held(void) {
    while (latest != NULL) {
        held *link = latest;
        latest = link->earlier;
        link->release(link->object);
        free(link);
    }
}

static void *zeroed(size_t items, size_t size, void (*release)(void *)) {
    void *memory = calloc(items, size);
    if (memory == NULL) die("out of memory");
    hold(memory, release);
    return memory;
}

void *room_for_each_field(size_t size) { return zeroed(count(unread) + 1, size, free); }

const char *numbered(const char *path, size_t position) {
    char *text;
    if (asprintf(&text, "%s.%zu", path, position) < 0) die("out of memory");
    hold(text, free);
    return text;
}

const char *next_text(void) {
    if (*unread == NULL) die("too few fields");
    return *unread++;
}

static bool skip(const char *field) {
    return *unread != NULL && strcmp(*unread, field) == 0 && next_text();
}

bool is_given(void) { return *unread != NULL && !skip("-"); }

void begin_list(void) {
    if (!skip("[")) die("a list needs its brackets");
}

bool ends_list(void) { return skip("]"); }

rhibe_status all_read(void) {
    if (*unread != NULL) die("too many fields");
    return RHIBE_OK;
}

static void free_buffer(void *buffer) { rhibe_buffer_free(buffer); }

void next_bytes(const uint8_t **data, size_t *length) {
    rhibe_buffer *buffer = read_file(next_text());
    hold(buffer, free_buffer);
    *data = rhibe_buffer_data(buffer);
    *length = rhibe_buffer_len(buffer);
}

static void free_helper(void *it) {
    helper_close(it);
    free(it);
}

rhibe_status next_evaluator(const rhibe_evaluator **out) {
    helper *it = zeroed(1, sizeof *it, free_helper);
    TRY(helper_open(it, next_text()));
    *out = it->evaluator;
    return RHIBE_OK;
}
