// NULL in every pointer argument. null_cases.py writes the calls; this file has their valid values.
#include "check.h"

#define UNTOUCHED (uintptr_t)0x5eed

static world quick;
static rhibe_encryptor *last_encryptor;
static rhibe_decryptor *last_decryptor;

static int discard(void *context, const uint8_t *data, size_t length) {
    (void)context, (void)data, (void)length;
    return 0;
}

static int progress(void *context, uint64_t done, uint64_t total) {
    (void)context;
    return done > total;
}

static int evaluate(void *context, const uint8_t *request, size_t length, rhibe_buffer **reply,
                    rhibe_error **why) {
    (void)context;
    return rhibe_buffer_new(request, length, reply, why);
}

static int nothing(void *context, uint8_t *data, size_t room, size_t *length) {
    (void)context, (void)data, (void)room;
    *length = 0;
    return 0;
}

static const rhibe_buffer *unread;

static int read_once(void *context, uint8_t *data, size_t room, size_t *length) {
    (void)context;
    *length = rhibe_buffer_len(unread);
    CHECK(*length <= room);
    if (unread != NULL) memcpy(data, BYTES(unread));
    unread = NULL;
    return 0;
}

static rhibe_read_callback fresh_reader(const rhibe_buffer *bytes) {
    unread = bytes;
    return read_once;
}

static const rhibe_buffer *stored_file;

static int read_stored(void *context, uint64_t offset, uint8_t *data, size_t room, size_t *length) {
    (void)context;
    CHECK(offset + room <= rhibe_buffer_len(stored_file));
    memcpy(data, rhibe_buffer_data(stored_file) + offset, room);
    *length = room;
    return 0;
}

static rhibe_read_at_callback fresh_file(const rhibe_buffer *bytes) {
    stored_file = bytes;
    return read_stored;
}

static int fetch(void *context, const rhibe_request *request, rhibe_response *response,
                 rhibe_error **why) {
    (void)context, (void)request, (void)why;
    rhibe_response_set_status(response, 200);
    return 0;
}

// A grant. With its type here, null_cases.py would not make one.
static const void *served;

static int serve_grant(void *context, const rhibe_request *request, rhibe_response *response,
                       rhibe_error **why) {
    (void)context, (void)request;
    OWNED(buffer, armor);
    CHECK(!rhibe_grant_to_armor(served, &armor, why));
    rhibe_response_set_status(response, 200);
    rhibe_response_append(response, TEXT("{\"grant\": \""));
    for (size_t at = 0; at < rhibe_buffer_len(armor); at++) {
        const uint8_t *byte = rhibe_buffer_data(armor) + at;
        if (*byte == '\n') rhibe_response_append(response, TEXT("\\n"));
        if (*byte != '\n') rhibe_response_append(response, byte, 1);
    }
    rhibe_response_append(response, TEXT("\"}"));
    return 0;
}

static rhibe_fetch_callback serving(const void *grant) {
    served = grant;
    return serve_grant;
}

static rhibe_buffer *load(void *context, const char *name) {
    (void)context, (void)name;
    return NULL;
}

static void save(void *context, const char *name, const uint8_t *data, size_t length) {
    (void)context, (void)name, (void)data, (void)length;
}

static const char *fresh_name(void) {
    static char name[32];
    static unsigned next;
    snprintf(name, sizeof name, "null-%u", next++);
    return name;
}

static rhibe_encryptor *fresh_encryptor(void) {
    rhibe_encryptor_free(last_encryptor);
    CHECK(!rhibe_public_params_encryptor(quick.params, to_alice, 1, 7, NULL, 0, false,
                                         &last_encryptor, NULL));
    return last_encryptor;
}

static rhibe_decryptor *fresh_decryptor(bool fed) {
    rhibe_decryptor_free(last_decryptor);
    CHECK(!rhibe_public_params_decryptor(quick.params, quick.key, NULL, 0, &last_decryptor, NULL));
    if (fed) {
        CHECK(!rhibe_decryptor_update(last_decryptor, BYTES(quick.hello), discard, NULL, NULL));
    }
    return last_decryptor;
}

// An authority that has published nothing, and whose "bob" is revoked.
static const rhibe_authority *fresh_slip(const rhibe_authority *authority) {
    OWNED(periods, published);
    CHECK(!rhibe_authority_revoke(authority, "bob", NULL, &published, NULL));
    return authority;
}

// Declares a valid handle, and its binary form.
#define STORED(type, valid)                             \
    const rhibe_##type *type = valid;                   \
    OWNED(buffer, type##_bytes);                        \
    OK(rhibe_##type##_to_bytes(type, &type##_bytes, E))

// It is a fetch callback, since only that has a response.
static int try_nulls(void *context, const rhibe_request *asked, rhibe_response *response,
                     rhibe_error **why) {
    const world *assisted = context;
    (void)asked, (void)why;
    quick = world_new("history-free", "insecure-exponent", 64);
    STORED(authority, quick.root);
    STORED(public_params, quick.params);
    STORED(private_key, quick.eng_key);
    STORED(update_key, quick.top);
    STORED(decryption_key, quick.key);
    STORED(evaluator_key, rhibe_authority_evaluator_key(assisted->root));
    const rhibe_evaluator *evaluator = assisted->evaluator;
    const char *scheme = "history-free", *backend = "insecure-exponent", *database = "nulls.db";
    const char *identity = "eng/alice", *descendant = identity, *name = "bob", *names[] = {name};
    const uint64_t period = 7;

    OWNED(buffer, aad);
    OWNED(buffer, ciphertext);
    OK(rhibe_buffer_new(TEXT("aad"), &aad, E));
    const rhibe_buffer *plaintext = aad, *reply = aad;
    OK(rhibe_public_params_encrypt_signed(quick.params, quick.key, to_alice, 1, BYTES(plaintext),
                                          BYTES(aad), false, &ciphertext, E));
    const char *sender = identity;
    OWNED(buffer, signature);
    OK(rhibe_public_params_sign(quick.params, quick.key, BYTES(aad), false, &signature, E));
    OWNED(setup, spare_setup);
    OK(rhibe_setup_new(scheme, backend, &spare_setup, E));
    OWNED(quorum, quorum);
    OK(rhibe_quorum_new(&evaluator, 1, &quorum, E));
    OWNED(derivation, derivation);
    OWNED(derivation, waiting);
    OK(rhibe_public_params_begin_derive(quick.params, quick.eng_key, quick.top, &derivation, E));
    OK(rhibe_public_params_begin_derive(assisted->params, assisted->eng_key, assisted->top,
                                        &waiting, E));
    const rhibe_buffer *request = rhibe_derivation_request(waiting);

    OWNED(setup, setup);
    OWNED(authority, stored);
    OWNED(private_key, bob);
    OWNED(private_key, stored_bob);
    OWNED(info, info);
    OK(rhibe_setup_new(scheme, backend, &setup, E));
    rhibe_setup_set_capacity(setup, 2);
    rhibe_setup_set_max_depth(setup, 1);
    OK(rhibe_authority_setup(setup, database, NULL, NULL, &stored, E));
    OK(rhibe_authority_issue(authority, name, &bob, E));
    OK(rhibe_authority_issue(stored, name, &stored_bob, E));
    OK(rhibe_inspect(BYTES(ciphertext), &info, E));

    const char *folder = "nulls-board", *address = folder, *url = "http://evaluator.invalid";
    const char *urls[] = {url}, *location = url;
    OWNED(publish_options, publish_options);
    OWNED(publish_options, spare_options);
    OWNED(periods, published);
    OWNED(board, board);
    OWNED(keyring, keyring);
    OWNED(remote_evaluator, remote_evaluator);
    OK(rhibe_publish_options_new(&publish_options, E));
    OK(rhibe_publish_options_new(&spare_options, E));
    OK(rhibe_authority_publish(authority, folder, NULL, NULL, NULL, &published, E));
    OK(rhibe_board_new(address, NULL, NULL, &board, E));
    OK(rhibe_keyring_new(board, NULL, 0, &decryption_key, 1, &keyring, E));
    OK(rhibe_remote_evaluator_new(url, fetch, NULL, &remote_evaluator, E));

    const rhibe_slice row = {BYTES(aad)};
    uint8_t room[2];
    OWNED(batch, batch);
    OWNED(reencrypt_options, moving);
    OWNED(reencrypt_options, reencrypt_options);
    OK(rhibe_public_params_encrypt_batch(quick.params, to_alice, 1, period, &row, 1, &row, 1,
                                         &batch, E));
    const rhibe_buffer *header = rhibe_batch_header(batch);
    const rhibe_slice record = rhibe_cells_get(rhibe_batch_records(batch), 0);
    OK(rhibe_reencrypt_options_new(&reencrypt_options, E));
    OK(rhibe_reencrypt_options_new(&moving, E));
    rhibe_reencrypt_options_set_after(moving, period);
    rhibe_reencrypt_options_set_drop_signature(moving, true);
    rhibe_reencrypt_options_set_allow_unreadable(moving, true);

#include "null_cases.inc"

    rhibe_encryptor_free(last_encryptor);
    rhibe_decryptor_free(last_decryptor);
    world_free(&quick);
    return RHIBE_ERROR_CANCELLED;
}

void test_nulls(const world *assisted) {
    OWNED(remote_evaluator, remote);
    OWNED(buffer, reply);
    OK(rhibe_remote_evaluator_new("http://evaluator.invalid", try_nulls, (void *)assisted, &remote, E));
    CHECK(rhibe_remote_evaluator_evaluate(remote, NULL, 0, &reply, NULL) == RHIBE_ERROR_CANCELLED);
}
