#include "check.h"

#include <stdlib.h>

rhibe_error *error;
const char *const to_alice[1] = {"eng/alice"};

void check(bool holds, const char *what, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    if (error != NULL) fprintf(stderr, "last error: %s\n", rhibe_error_message(error));
    exit(EXIT_FAILURE);
}

rhibe_error **fresh_error(void) {
    rhibe_error_free(error);
    error = NULL;
    return &error;
}

world world_new(const char *scheme, const char *backend, uint64_t capacity) {
    world w;
    OWNED(setup, setup);
    OK(rhibe_setup_new(scheme, backend, &setup, E));
    rhibe_setup_set_capacity(setup, capacity);
    rhibe_setup_set_max_depth(setup, 2);
    OK(rhibe_authority_setup(setup, NULL, NULL, NULL, &w.root, E));
    w.params = rhibe_authority_params(w.root);
    w.evaluator = rhibe_evaluator_key_as_evaluator(rhibe_authority_evaluator_key(w.root));
    OK(rhibe_authority_issue(w.root, "eng", &w.eng_key, E));
    OK(rhibe_authority_create(w.params, w.eng_key, NULL, &w.eng, E));
    OK(rhibe_authority_issue(w.eng, "alice", &w.alice, E));
    OK(rhibe_authority_update(w.root, 7, NULL, NULL, &w.top, E));
    OK(rhibe_authority_update(w.eng, 7, w.top, w.evaluator, &w.update, E));
    OK(rhibe_public_params_derive(w.params, w.alice, w.update, w.evaluator, &w.key, E));
    OK(rhibe_public_params_encrypt(w.params, to_alice, 1, 7, TEXT("hello"), NULL, 0, false,
                                   &w.hello, E));
    return w;
}

// The root goes first, since nothing that an `_out` received may depend on it.
void world_free(world *w) {
    rhibe_authority_free(w->root);
    rhibe_authority_free(w->eng);
    rhibe_private_key_free(w->eng_key);
    rhibe_private_key_free(w->alice);
    rhibe_update_key_free(w->top);
    rhibe_update_key_free(w->update);
    rhibe_decryption_key_free(w->key);
    rhibe_buffer_free(w->hello);
}
