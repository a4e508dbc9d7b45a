// Messages, delegation and revocation, with the details of each error.
#include "check.h"

static void test_messages(const world *w) {
    const char *both[] = {"eng/bob", " ENG/Alice"};
    OWNED(buffer, armored);
    OWNED(buffer, plaintext);
    OK(rhibe_public_params_encrypt(w->params, both, 2, 7, (const uint8_t *)"a\0b", 3, TEXT("aad"),
                                   true, &armored, E));
    CHECK(strlen(rhibe_buffer_text(armored)) == rhibe_buffer_len(armored));
    FAILS(DECRYPTION,
          rhibe_public_params_decrypt(w->params, w->key, BYTES(armored), NULL, 0, &plaintext, E));
    CHECK(plaintext == NULL && rhibe_error_level(error) == 0 && rhibe_error_subject(error) == NULL);
    OK(rhibe_public_params_decrypt(w->params, w->key, BYTES(armored), TEXT("aad"), &plaintext, E));
    CHECK(rhibe_buffer_len(plaintext) == 3 && memcmp(rhibe_buffer_data(plaintext), "a\0b", 4) == 0);

    OWNED(buffer, later);
    OK(rhibe_public_params_encrypt(w->params, to_alice, 1, 9, NULL, 0, NULL, 0, false, &later, E));
    FAILS(MISMATCH,
          rhibe_public_params_decrypt(w->params, w->key, BYTES(later), NULL, 0, &plaintext, E));
    SAME(rhibe_error_kind(error), "mismatch");
    SAME(rhibe_error_subject(error), "period");
    SAME(rhibe_error_expected(error), "9");
    SAME(rhibe_error_found(error), "7");
}

static void test_delegation(const world *w) {
    OWNED(derivation, derivation);
    OWNED(decryption_key, department);
    OWNED(decryption_key, narrowed);
    OWNED(buffer, plaintext);
    OK(rhibe_public_params_begin_derive(w->params, w->eng_key, w->top, &derivation, E));
    CHECK(rhibe_derivation_request(derivation) == NULL);
    OK(rhibe_derivation_finish(derivation, NULL, 0, &department, E));
    OK(rhibe_public_params_delegate(w->params, department, "eng/alice", &narrowed, E));
    SAME(rhibe_decryption_key_identity(narrowed), "eng/alice");
    OK(rhibe_public_params_decrypt(w->params, narrowed, BYTES(w->hello), NULL, 0, &plaintext, E));
    SAME(rhibe_buffer_text(plaintext), "hello");
}

static void test_revocation(const world *w) {
    const uint64_t period = 7;
    OWNED(periods, published);
    OWNED(update_key, update);
    OWNED(decryption_key, key);
    OK(rhibe_authority_revoke(w->eng, "alice", &period, &published, E));
    CHECK(rhibe_periods_len(published) == 1 && rhibe_periods_data(published)[0] == 7);
    FAILS(INVALID_INPUT, rhibe_authority_update(w->eng, 7, NULL, NULL, &update, E));
    OK(rhibe_authority_update(w->eng, 7, w->top, NULL, &update, E));
    CHECK(rhibe_update_key_revoked_count(update) == 1);
    FAILS(REVOKED, rhibe_public_params_derive(w->params, w->alice, update, NULL, &key, E));
    CHECK(key == NULL && rhibe_error_level(error) == 2);
}

void test_life_cycle(const world *w, const char *suite) {
    SAME(rhibe_public_params_suite(w->params), suite);
    CHECK(rhibe_authority_evaluator_key(w->root) == NULL);
    test_messages(w);
    test_delegation(w);
    test_revocation(w);
}
