// Threads that share an authority, the parameters and a key.
#include <pthread.h>

#include "check.h"

enum { THREADS = 4, ROUNDS = 5 };

typedef struct {
    const world *w;
    int number;
} job;

static void *work(void *context) {
    const job *self = context;
    const world *w = self->w;
    for (int round = 0; round < ROUNDS; round++) {
        char name[32];
        OWNED(private_key, key);
        OWNED(buffer, sealed);
        OWNED(buffer, opened);
        snprintf(name, sizeof name, "%d-%d", self->number, round);
        CHECK(!rhibe_authority_issue(w->eng, name, &key, NULL));
        CHECK(!rhibe_public_params_encrypt(w->params, to_alice, 1, 7, TEXT(name), NULL, 0, false,
                                           &sealed, NULL));
        CHECK(!rhibe_public_params_decrypt(w->params, w->key, BYTES(sealed), NULL, 0, &opened,
                                           NULL));
        SAME(rhibe_buffer_text(opened), name);
    }
    return NULL;
}

void test_threads(void) {
    QUICK_WORLD(w);
    pthread_t threads[THREADS];
    job jobs[THREADS];
    for (int number = 0; number < THREADS; number++) {
        jobs[number] = (job){&w, number};
        CHECK(pthread_create(&threads[number], NULL, work, &jobs[number]) == 0);
    }
    for (int number = 0; number < THREADS; number++) CHECK(!pthread_join(threads[number], NULL));
    OWNED(children, children);
    OK(rhibe_authority_children(w.eng, &children, E));
    CHECK(rhibe_children_len(children) == 1 + THREADS * ROUNDS);
}
