// Assertions, and the small system that most tests start from.
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <string.h>

#include "owned.h"

extern rhibe_error *error;

void check(bool holds, const char *what, const char *file, int line);
// Frees the last failure, and gives a place for the next.
rhibe_error **fresh_error(void);

#define E fresh_error()
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) check((call) == RHIBE_OK && error == NULL, #call, __FILE__, __LINE__)
#define FAILS(kind, call)                                                                    \
    check((call) == RHIBE_ERROR_##kind && rhibe_error_status(error) == RHIBE_ERROR_##kind && \
              *rhibe_error_message(error) != '\0',                                           \
          #call " gives " #kind, __FILE__, __LINE__)
#define SAME(left, right) CHECK(strcmp(left, right) == 0)
#define SAYS(words) CHECK(strstr(rhibe_error_message(error), words) != NULL)
#define TEXT(text) (const uint8_t *)(text), strlen(text)

// A root, its department "eng", and "eng/alice" with her key and a "hello" for period 7.
typedef struct {
    rhibe_authority *root, *eng;
    const rhibe_public_params *params;
    const rhibe_evaluator *evaluator;
    rhibe_private_key *eng_key, *alice;
    rhibe_update_key *top, *update;
    rhibe_decryption_key *key;
    rhibe_buffer *hello;
} world;

extern const char *const to_alice[1];

world world_new(const char *scheme, const char *backend, uint64_t capacity);
void world_free(world *w);
#define WORLD(name, ...) world name __attribute__((cleanup(world_free))) = world_new(__VA_ARGS__)
#define QUICK_WORLD(name) WORLD(name, "history-free", "insecure-exponent", 64)

void test_life_cycle(const world *w, const char *suite);
void test_authorities(void);
void test_setup(void);
void test_warnings(void);
void test_objects(const world *w);
void test_streams(const world *w);
void test_evaluators(const world *assisted);
void test_boards(const world *assisted);
void test_threads(void);
void test_nulls(const world *assisted);

#endif
