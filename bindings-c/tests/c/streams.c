// Push-style streams, and their misuse.
#include "check.h"

enum { LENGTH = 2 * 65536 + 1, PIECE = 50000 };

typedef struct {
    uint8_t data[2 * LENGTH];
    size_t length;
} tank;

static int collect(void *context, const uint8_t *data, size_t length) {
    tank *into = context;
    if (length > sizeof into->data - into->length) return 28;
    memcpy(into->data + into->length, data, length);
    into->length += length;
    return 0;
}

static int come_back(void *encryptor, const uint8_t *data, size_t length) {
    (void)data, (void)length;
    FAILS(INVALID_INPUT, rhibe_encryptor_finish(encryptor, come_back, encryptor, E));
    FAILS(INVALID_INPUT, rhibe_encryptor_update(encryptor, NULL, 0, come_back, encryptor, E));
    SAYS("in use");
    fresh_error();
    return 0;
}

static size_t piece(size_t left) { return left < PIECE ? left : PIECE; }

static uint8_t message[LENGTH];
static tank sealed, opened;

static void seal(const world *w, size_t length, bool armor) {
    OWNED(encryptor, stream);
    sealed.length = 0;
    OK(rhibe_public_params_encryptor(w->params, to_alice, 1, 7, TEXT("aad"), armor, &stream, E));
    for (size_t at = 0; at < length; at += PIECE) {
        OK(rhibe_encryptor_update(stream, message + at, piece(length - at), collect, &sealed, E));
    }
    OK(rhibe_encryptor_finish(stream, collect, &sealed, E));
    FAILS(INVALID_INPUT, rhibe_encryptor_finish(stream, collect, &sealed, E));
    FAILS(INVALID_INPUT, rhibe_encryptor_update(stream, message, 1, collect, &sealed, E));
    CHECK((sealed.data[0] == '-') == armor);
}

static rhibe_status unseal(const world *w) {
    OWNED(decryptor, stream);
    opened.length = 0;
    OK(rhibe_public_params_decryptor(w->params, w->key, TEXT("aad"), &stream, E));
    for (size_t at = 0; at < sealed.length; at += PIECE) {
        size_t length = piece(sealed.length - at);
        OK(rhibe_decryptor_update(stream, sealed.data + at, length, collect, &opened, E));
    }
    return rhibe_decryptor_finish(stream, collect, &opened, E);
}

static void test_failed_writes(const world *w) {
    OWNED(encryptor, stream);
    OK(rhibe_public_params_encryptor(w->params, to_alice, 1, 7, NULL, 0, false, &stream, E));
    OK(rhibe_encryptor_update(stream, message, LENGTH, come_back, stream, E));
    sealed.length = sizeof sealed.data;
    FAILS(STORAGE, rhibe_encryptor_update(stream, message, LENGTH, collect, &sealed, E));
    SAYS("returned 28");
    sealed.length = 0;
    FAILS(INVALID_INPUT, rhibe_encryptor_finish(stream, collect, &sealed, E));
    CHECK(sealed.length == 0);
}

static int misread(void *how, uint8_t *data, size_t room, size_t *length) {
    (void)data;
    if (strcmp(how, "too much") == 0) *length = room + 1;
    return strcmp(how, "fails") == 0 ? 5 : 0;
}

static void test_failed_reads(const world *w) {
    char *ways[] = {"too much", "forgets", "fails"};
    for (size_t way = 0; way < 3; way++) {
        sealed.length = 0;
        FAILS(STORAGE, rhibe_public_params_encrypt_stream(w->params, to_alice, 1, 7, NULL, 0, false,
                                                          misread, ways[way], collect, &sealed, E));
        SAYS(way == 2 ? "returned 5" : "gave no length, or more than the room");
        CHECK(sealed.length == 0);
    }
}

void test_streams(const world *w) {
    for (size_t at = 0; at < LENGTH; at++) message[at] = (uint8_t)(at % 251);
    const size_t lengths[] = {0, 100, LENGTH};
    for (size_t run = 0; run < 3; run++) {
        seal(w, lengths[run], run == 1);
        OK(unseal(w));
        CHECK(opened.length == lengths[run] && memcmp(opened.data, message, opened.length) == 0);
    }
    sealed.length--;
    FAILS(DECRYPTION, unseal(w));
    test_failed_writes(w);
    test_failed_reads(w);
}
