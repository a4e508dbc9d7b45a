// Every way in which an evaluator callback can end, on the assisted backend.
#include "check.h"

typedef struct {
    // Without a key, it reports `message`, if any.
    const rhibe_evaluator_key *key;
    const char *message, *reply;
    size_t cut;
    int status;
} script;

static int act(void *context, const uint8_t *request, size_t length, rhibe_buffer **reply,
               rhibe_error **why) {
    const script *s = context;
    CHECK(*reply == NULL && *why == NULL);
    if (s->key) return rhibe_evaluator_key_evaluate(s->key, request, length - s->cut, reply, why);
    if (s->reply) CHECK(rhibe_buffer_new(TEXT(s->reply), reply, NULL) == RHIBE_OK);
    *why = rhibe_error_new(s->message);
    return s->status;
}

static rhibe_status derive(const world *w, script s) {
    OWNED(evaluator, evaluator);
    OWNED(decryption_key, key);
    OK(rhibe_evaluator_new(act, &s, &evaluator, E));
    rhibe_status status =
        rhibe_public_params_derive(w->params, w->eng_key, w->top, evaluator, &key, E);
    CHECK((key != NULL) == (status == RHIBE_OK));
    return status;
}

static void test_split(const world *w, const rhibe_evaluator_key *service) {
    OWNED(derivation, derivation);
    OWNED(buffer, reply);
    OWNED(decryption_key, key);
    OWNED(buffer, plaintext);
    OK(rhibe_public_params_begin_derive(w->params, w->alice, w->update, &derivation, E));
    FAILS(EVALUATOR, rhibe_derivation_finish(derivation, NULL, 0, &key, E));
    const rhibe_buffer *request = rhibe_derivation_request(derivation);
    OK(rhibe_evaluator_key_evaluate(service, BYTES(request), &reply, E));
    OK(rhibe_derivation_finish(derivation, BYTES(reply), &key, E));
    OK(rhibe_public_params_decrypt(w->params, key, BYTES(w->hello), NULL, 0, &plaintext, E));
    SAME(rhibe_buffer_text(plaintext), "hello");
}

void test_evaluators(const world *w) {
    OWNED(buffer, armor);
    OWNED(evaluator_key, service);
    OWNED(decryption_key, key);
    OK(rhibe_evaluator_key_to_armor(rhibe_authority_evaluator_key(w->root), &armor, E));
    OK(rhibe_evaluator_key_from_bytes(BYTES(armor), &service, E));
    SAME(rhibe_evaluator_key_suite(service), "history-free/assisted");
    SAME(rhibe_evaluator_key_fingerprint(service), rhibe_public_params_fingerprint(w->params));
    test_split(w, service);

    FAILS(INVALID_INPUT, rhibe_public_params_derive(w->params, w->eng_key, w->top, NULL, &key, E));
    OK(derive(w, (script){.key = service}));
    FAILS(FORMAT, derive(w, (script){.key = service, .cut = 1}));
    FAILS(EVALUATOR, derive(w, (script){.message = "no route \xff", .reply = "x", .status = 1}));
    SAYS("no route");
    FAILS(EVALUATOR, derive(w, (script){.status = -110}));
    SAYS("returned -110");
    FAILS(EVALUATOR, derive(w, (script){0}));
    SAYS("no reply");
    FAILS(EVALUATOR, derive(w, (script){.reply = "<html>", .message = "ignored"}));
    SAYS("bad reply");
}
