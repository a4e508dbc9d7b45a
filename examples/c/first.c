#include <rhibe.h>
#include <stdio.h>
#include <stdlib.h>

static rhibe_error *error;

static void check(rhibe_status status) {
    if (status != RHIBE_OK) {
        fprintf(stderr, "%s\n", rhibe_error_message(error));
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    rhibe_setup *tree;
    rhibe_authority *root, *eng;
    rhibe_private_key *eng_key, *alice;
    rhibe_update_key *top, *update;
    rhibe_decryption_key *key;
    rhibe_buffer *ciphertext, *plaintext;
    rhibe_periods *still_readable;
    const char *to[] = {"eng/alice"};
    uint64_t today;

    check(rhibe_setup_new("tree", NULL, &tree, &error));
    check(rhibe_authority_setup(tree, NULL, NULL, NULL, &root, &error));
    const rhibe_public_params *params = rhibe_authority_params(root); // public
    check(rhibe_authority_issue(root, "eng", &eng_key, &error));
    check(rhibe_authority_create(params, eng_key, NULL, &eng, &error));
    check(rhibe_authority_issue(eng, "alice", &alice, &error)); // her private key

    check(rhibe_public_params_current_period(params, &today, &error));
    check(rhibe_public_params_encrypt(params, to, 1, today, (const uint8_t *)"hello", 5, NULL, 0,
                                      false, &ciphertext, &error));

    check(rhibe_authority_update(root, today, NULL, NULL, &top, &error));
    check(rhibe_authority_update(eng, today, top, NULL, &update, &error)); // public, once a period
    check(rhibe_public_params_derive(params, alice, update, NULL, &key, &error));
    check(rhibe_public_params_decrypt(params, key, rhibe_buffer_data(ciphertext),
                                      rhibe_buffer_len(ciphertext), NULL, 0, &plaintext, &error));
    puts(rhibe_buffer_text(plaintext));

    const uint64_t tomorrow = today + 1; // no later update gives her a key
    check(rhibe_authority_revoke(eng, "alice", &tomorrow, &still_readable, &error));

    rhibe_periods_free(still_readable);
    rhibe_buffer_free(plaintext);
    rhibe_buffer_free(ciphertext);
    rhibe_decryption_key_free(key);
    rhibe_update_key_free(update);
    rhibe_update_key_free(top);
    rhibe_private_key_free(alice);
    rhibe_private_key_free(eng_key);
    rhibe_authority_free(eng);
    rhibe_authority_free(root);
    rhibe_setup_free(tree);
    return EXIT_SUCCESS;
}
