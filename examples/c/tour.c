// A department on the paper's history-free scheme: an evaluator, a stream and a revocation.
#include <rhibe.h>
#include <stdio.h>
#include <stdlib.h>

static rhibe_error *error;

static void check(rhibe_status status) {
    if (status != RHIBE_OK) {
        fprintf(stderr, "%s: %s\n", rhibe_error_kind(error), rhibe_error_message(error));
        exit(EXIT_FAILURE);
    }
}

// An evaluator of the app's own. For `rhibe serve`, there is rhibe_remote_evaluator_new.
static int ask(void *context, const uint8_t *request, size_t request_len, rhibe_buffer **reply_out,
               rhibe_error **why) {
    const rhibe_evaluator_key *const *service = context;
    if (*service == NULL) {
        *why = rhibe_error_new("the evaluator service is down; try again later");
        return 1;
    }
    return rhibe_evaluator_key_evaluate(*service, request, request_len, reply_out, why);
}

static int write_file(void *file, const uint8_t *data, size_t data_len) {
    return fwrite(data, 1, data_len, file) != data_len;
}

static int read_file(void *file, uint8_t *data, size_t room, size_t *length_out) {
    *length_out = fread(data, 1, room, file);
    return ferror(file);
}

static void encrypt_file(const rhibe_public_params *params, FILE *in, FILE *out) {
    const char *to[] = {"eng/alice"};
    check(rhibe_public_params_encrypt_stream(params, to, 1, 7, NULL, 0, false, read_file, in,
                                             write_file, out, &error));
}

static void decrypt_file(const rhibe_public_params *params, const rhibe_decryption_key *key,
                         FILE *in, FILE *out) {
    uint8_t piece[4096];
    size_t length;
    rhibe_decryptor *decryptor;
    check(rhibe_public_params_decryptor(params, key, NULL, 0, &decryptor, &error));
    while ((length = fread(piece, 1, sizeof piece, in)) > 0) {
        check(rhibe_decryptor_update(decryptor, piece, length, write_file, out, &error));
    }
    check(rhibe_decryptor_finish(decryptor, write_file, out, &error));
    rhibe_decryptor_free(decryptor);
}

static rhibe_update_key *publish(const rhibe_authority *root, const rhibe_authority *eng,
                                 uint64_t period, const rhibe_evaluator *evaluator) {
    rhibe_update_key *top, *update;
    check(rhibe_authority_update(root, period, NULL, NULL, &top, &error));
    check(rhibe_authority_update(eng, period, top, evaluator, &update, &error));
    rhibe_update_key_free(top);
    return update;
}

int main(void) {
    rhibe_setup *setup;
    rhibe_authority *root, *eng;
    check(rhibe_setup_new("history-free", NULL, &setup, &error));
    rhibe_setup_set_capacity(setup, 2);
    rhibe_setup_set_max_depth(setup, 2);
    check(rhibe_authority_setup(setup, NULL, NULL, NULL, &root, &error));
    rhibe_setup_free(setup);
    const rhibe_public_params *params = rhibe_authority_params(root);

    rhibe_private_key *eng_key, *alice;
    check(rhibe_authority_issue(root, "eng", &eng_key, &error));
    check(rhibe_authority_create(params, eng_key, NULL, &eng, &error));
    check(rhibe_authority_issue(eng, "alice", &alice, &error));

    const rhibe_evaluator_key *service = rhibe_authority_evaluator_key(root);
    rhibe_evaluator *evaluator;
    check(rhibe_evaluator_new(ask, &service, &evaluator, &error));

    rhibe_update_key *update = publish(root, eng, 7, evaluator);
    rhibe_decryption_key *key;
    check(rhibe_public_params_derive(params, alice, update, evaluator, &key, &error));
    rhibe_update_key_free(update);

    FILE *letter = tmpfile(), *sealed = tmpfile();
    if (letter == NULL || sealed == NULL) return EXIT_FAILURE;
    fputs("hello, alice\n", letter);
    rewind(letter);
    encrypt_file(params, letter, sealed);
    rewind(sealed);
    decrypt_file(params, key, sealed, stdout);
    rhibe_decryption_key_free(key);
    fclose(letter);
    fclose(sealed);

    const uint64_t period = 8;
    rhibe_periods *still_readable;
    check(rhibe_authority_revoke(eng, "alice", &period, &still_readable, &error));
    rhibe_periods_free(still_readable);

    update = publish(root, eng, period, evaluator);
    rhibe_status status =
        rhibe_public_params_derive(params, alice, update, evaluator, &key, &error);
    if (status == RHIBE_ERROR_REVOKED) {
        printf("revoked at level %zu\n", rhibe_error_level(error));
        rhibe_error_free(error);
    }

    rhibe_update_key_free(update);
    rhibe_evaluator_free(evaluator);
    rhibe_private_key_free(alice);
    rhibe_private_key_free(eng_key);
    rhibe_authority_free(eng);
    rhibe_authority_free(root);
    return status == RHIBE_ERROR_REVOKED ? EXIT_SUCCESS : EXIT_FAILURE;
}
