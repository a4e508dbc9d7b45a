// The evaluators that a command may name, three of them written in C.
#include <limits.h>
#include <string.h>

#include "curl_fetch.h"
#include "runner.h"

const rhibe_fetch_callback fetch = curl_fetch;

static int own(void *context, const uint8_t *request, size_t length, rhibe_buffer **reply,
               rhibe_error **why) {
    const helper *self = context;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.request", self->path);
    write_file(path, request, length);
    return rhibe_evaluator_key_evaluate(self->key, request, length, reply, why);
}

static int canned(void *context, const uint8_t *request, size_t length, rhibe_buffer **reply,
                  rhibe_error **why) {
    (void)request, (void)length, (void)why;
    *reply = read_file(((const helper *)context)->path);
    return 0;
}

static int broken(void *context, const uint8_t *request, size_t length, rhibe_buffer **reply,
                  rhibe_error **why) {
    (void)context, (void)request, (void)length, (void)reply;
    *why = rhibe_error_new("the evaluator is broken");
    return -1;
}

static bool starts(const char *field, const char *prefix) {
    return strncmp(field, prefix, strlen(prefix)) == 0;
}

rhibe_status helper_open(helper *self, const char *field) {
    if (optional(field) == NULL) return RHIBE_OK;
    if (strchr(field, ':') == NULL) die(field);
    self->path = strchr(field, ':') + 1;
    if (starts(field, "remote:")) {
        TRY(rhibe_remote_evaluator_new(self->path, fetch, NULL, &self->remote, &error));
        self->evaluator = rhibe_remote_evaluator_as_evaluator(self->remote);
        return RHIBE_OK;
    }
    rhibe_evaluate_callback callback = starts(field, "own:")      ? own
                                       : starts(field, "reply:")  ? canned
                                       : starts(field, "broken:") ? broken
                                                                  : NULL;
    if (callback == NULL && !starts(field, "key:")) die(field);
    if (callback == NULL || callback == own) {
        OWNED(buffer, file);
        file = read_file(self->path);
        TRY(rhibe_evaluator_key_from_bytes(BYTES(file), &self->key, &error));
    }
    if (callback != NULL) TRY(rhibe_evaluator_new(callback, self, &self->own, &error));
    self->evaluator = callback != NULL ? self->own : rhibe_evaluator_key_as_evaluator(self->key);
    return RHIBE_OK;
}

void helper_close(helper *self) {
    rhibe_remote_evaluator_free(self->remote);
    rhibe_evaluator_free(self->own);
    rhibe_evaluator_key_free(self->key);
}
