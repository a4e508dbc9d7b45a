// Watches the library's heap, through the linker's --wrap: secrets are wiped, payloads not copied.
#include <malloc.h>
#include <stdlib.h>

#include "check.h"

enum { PAYLOAD = 8 << 20, NEEDLE = 32 };

void *__real_malloc(size_t size), *__real_calloc(size_t count, size_t size);
void __real_free(void *block);

static uint8_t needle[NEEDLE];
static size_t sightings, allocated;

void *__wrap_malloc(size_t size) {
    __atomic_fetch_add(&allocated, size, __ATOMIC_RELAXED);
    return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
    __atomic_fetch_add(&allocated, count * size, __ATOMIC_RELAXED);
    return __real_calloc(count, size);
}

void __wrap_free(void *block) {
    if (block != NULL && memmem(block, malloc_usable_size(block), needle, NEEDLE) != NULL) {
        __atomic_fetch_add(&sightings, 1, __ATOMIC_RELAXED);
    }
    __real_free(block);
}

// It always moves the block, as any realloc may.
void *__wrap_realloc(void *block, size_t size) {
    void *moved = __wrap_malloc(size);
    size_t held = malloc_usable_size(block);
    if (moved == NULL) return NULL;
    if (block != NULL) memcpy(moved, block, held < size ? held : size);
    __wrap_free(block);
    return moved;
}

// Looks out for the bytes that start `from_end` before the buffer's end.
static void watch(const rhibe_buffer *buffer, size_t from_end) {
    memcpy(needle, rhibe_buffer_data(buffer) + rhibe_buffer_len(buffer) - from_end, NEEDLE);
    sightings = 0;
}

// Counts the freed blocks that hold a part of what `call` makes, once that part is known.
#define SIGHTINGS(call, object)       \
    __extension__({                   \
        rhibe_buffer *first, *second; \
        OK(call(object, &first, E));  \
        watch(first, 100);            \
        OK(call(object, &second, E)); \
        rhibe_buffer_free(first);     \
        rhibe_buffer_free(second);    \
        sightings;                    \
    })

static void test_keys(const world *w) {
    const rhibe_evaluator_key *service = rhibe_authority_evaluator_key(w->root);
    // An update is public and is not wiped, which shows that the watch works.
    CHECK(SIGHTINGS(rhibe_update_key_to_bytes, w->update) > 0);
    CHECK(SIGHTINGS(rhibe_private_key_to_bytes, w->alice) == 0);
    CHECK(SIGHTINGS(rhibe_private_key_to_armor, w->alice) == 0);
    CHECK(SIGHTINGS(rhibe_decryption_key_to_bytes, w->key) == 0);
    CHECK(SIGHTINGS(rhibe_decryption_key_to_armor, w->key) == 0);
    CHECK(SIGHTINGS(rhibe_evaluator_key_to_bytes, service) == 0);
    CHECK(SIGHTINGS(rhibe_evaluator_key_to_armor, service) == 0);
    CHECK(SIGHTINGS(rhibe_authority_to_bytes, w->eng) == 0);
    CHECK(SIGHTINGS(rhibe_authority_to_armor, w->eng) == 0);
}

static void test_payload(const world *w) {
    static uint8_t payload[PAYLOAD];
    rhibe_buffer *sealed, *opened;
    memset(payload, 'p', PAYLOAD);
    memset(needle, 'p', NEEDLE);
    sightings = allocated = 0;
    OK(rhibe_public_params_encrypt(w->params, to_alice, 1, 7, payload, PAYLOAD, NULL, 0, false,
                                   &sealed, E));
    CHECK(PAYLOAD < allocated && allocated < PAYLOAD * 3 / 2);
    allocated = 0;
    OK(rhibe_public_params_decrypt(w->params, w->key, BYTES(sealed), NULL, 0, &opened, E));
    CHECK(PAYLOAD < allocated && allocated < PAYLOAD * 3 / 2);
    CHECK(memcmp(payload, BYTES(opened)) == 0);
    rhibe_buffer_free(sealed);
    rhibe_buffer_free(opened);
    CHECK(sightings == 0);

    // A signed text also waits in the buffer of its blocks.
    OK(rhibe_public_params_encrypt_signed(w->params, w->key, to_alice, 1, payload, PAYLOAD, NULL, 0,
                                          false, &sealed, E));
    OK(rhibe_public_params_decrypt(w->params, w->key, BYTES(sealed), NULL, 0, &opened, E));
    CHECK(memcmp(payload, BYTES(opened)) == 0);
    rhibe_buffer_free(sealed);
    rhibe_buffer_free(opened);
    CHECK(sightings == 0);
}

int main(void) {
    WORLD(w, "history-free", NULL, 2);
    test_keys(&w);
    test_payload(&w);
    return EXIT_SUCCESS;
}
