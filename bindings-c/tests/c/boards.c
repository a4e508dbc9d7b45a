// A board's callbacks: how they fail, and how long they are kept. The cross-language suite has the rest.
#include "check.h"

#define HOST "http://board.invalid/"

typedef struct {
    const world *w;
    enum { SERVE, CANCEL, EXPLAIN, RETURN_7, FORGET_STATUS, FLOOD } mood;
    unsigned gets, posts;
} host;

static void send_file(const char *path, rhibe_response *response) {
    uint8_t piece[1000];
    size_t length;
    FILE *file = fopen(path, "rb");
    rhibe_response_set_status(response, file ? 200 : 404);
    if (file == NULL) return;
    while ((length = fread(piece, 1, sizeof piece, file)) > 0) {
        CHECK(rhibe_response_append(response, piece, length));
    }
    fclose(file);
}

static int fetch(void *context, const rhibe_request *request, rhibe_response *response,
                 rhibe_error **why) {
    host *self = context;
    const rhibe_buffer *body = rhibe_request_body(request);
    SAME(rhibe_request_header(request, 0), "authorization: Basic YTpi");
    *(body ? &self->posts : &self->gets) += 1;
    if (self->mood == CANCEL) return RHIBE_ERROR_CANCELLED;
    if (self->mood == EXPLAIN) *why = rhibe_error_new("the cable is out");
    if (self->mood == EXPLAIN || self->mood == RETURN_7) return 7;
    if (self->mood == FORGET_STATUS) return 0;
    if (self->mood == FLOOD) {
        static const uint8_t zeros[4096];
        while (rhibe_response_append(response, zeros, sizeof zeros)) continue;
        rhibe_response_set_status(response, 200);
        return 23;
    }
    if (body == NULL) {
        char path[200] = "";
        CHECK(sscanf(rhibe_request_url(request), HOST "%199[^?]", path) == 1);
        send_file(path, response);
        return 0;
    }
    OWNED(buffer, reply);
    SAME(rhibe_request_url(request), HOST "v1/evaluate");
    CHECK(!rhibe_evaluator_key_evaluate(rhibe_authority_evaluator_key(self->w->root), BYTES(body),
                                        &reply, NULL));
    rhibe_response_set_status(response, 200);
    return !rhibe_response_append(response, BYTES(reply));
}

typedef struct {
    char names[8][200];
    rhibe_buffer *files[8];
    size_t count;
} shelf;

static rhibe_buffer *load(void *context, const char *name) {
    const shelf *self = context;
    rhibe_buffer *copy = NULL;
    for (size_t at = 0; at < self->count && copy == NULL; at++) {
        if (strcmp(self->names[at], name) == 0) rhibe_buffer_new(BYTES(self->files[at]), &copy, NULL);
    }
    return copy;
}

static void save(void *context, const char *name, const uint8_t *data, size_t length) {
    shelf *self = context;
    CHECK(self->count < 8);
    snprintf(self->names[self->count], sizeof *self->names, "%s", name);
    CHECK(!rhibe_buffer_new(data, length, &self->files[self->count++], NULL));
}

// The keyring outlives the board that it was made from.
static rhibe_status read_cached(host *web, shelf *kept, const char *address,
                                const rhibe_buffer *sealed) {
    rhibe_board *board;
    const rhibe_private_key *key = web->w->eng_key;
    OWNED(keyring, keyring);
    OWNED(buffer, plaintext);
    OK(rhibe_board_new(address, fetch, web, &board, E));
    OK(rhibe_board_set_cache(board, load, save, kept, E));
    OK(rhibe_keyring_new(board, &key, 1, NULL, 0, &keyring, E));
    rhibe_board_free(board);
    rhibe_status status = rhibe_keyring_decrypt(keyring, BYTES(sealed), NULL, 0, &plaintext, E);
    if (status == RHIBE_OK) SAME(rhibe_buffer_text(plaintext), "hello");
    return status;
}

void test_boards(const world *w) {
    const char *urls[] = {HOST};
    char address[200];
    OWNED(publish_options, options);
    OWNED(periods, periods);
    OWNED(board, folder);
    OWNED(buffer, sealed);
    OK(rhibe_publish_options_new(&options, E));
    OK(rhibe_publish_options_set_evaluators(options, urls, 1, E));
    rhibe_publish_options_set_ahead_ms(options, UINT64_MAX);
    rhibe_publish_options_set_wait_ms(options, UINT64_MAX);
    OK(rhibe_authority_publish(w->root, "board", options, NULL, NULL, &periods, E));
    CHECK(rhibe_periods_len(periods) == 2);
    OK(rhibe_board_new("board", NULL, NULL, &folder, E));
    OK(rhibe_board_encrypt(folder, to_alice, 1, TEXT("hello"), NULL, 0, false, &sealed, E));

    OWNED(keyring, offline);
    OWNED(buffer, never);
    OK(rhibe_keyring_from_address("board", NULL, NULL, w->eng_key, &offline, E));
    FAILS(INVALID_INPUT, rhibe_keyring_decrypt(offline, BYTES(sealed), NULL, 0, &never, E));
    SAYS("a fetch callback in C");

    host web = {.w = w, .mood = CANCEL};
    shelf kept = {.count = 0};
    snprintf(address, sizeof address, "http://a:b@board.invalid/board#%s",
             rhibe_public_params_fingerprint(w->params));
    FAILS(CANCELLED, read_cached(&web, &kept, address, sealed));
    CHECK(web.gets == 1);
    const char *words[] = {"the cable is out", "returned 7", "set no status", "too long"};
    for (web.mood = EXPLAIN; web.mood <= FLOOD; web.mood++) {
        FAILS(BOARD, read_cached(&web, &kept, address, sealed));
        SAYS(words[web.mood - EXPLAIN]);
    }
    web = (host){.w = w, .mood = SERVE};
    for (unsigned run = 1; run <= 2; run++) {
        OK(read_cached(&web, &kept, address, sealed));
        CHECK(web.gets == 4 && web.posts == run);
    }
    while (kept.count > 0) rhibe_buffer_free(kept.files[--kept.count]);
}
