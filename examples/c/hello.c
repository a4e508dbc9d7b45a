#include <rhibe.h>
#include <stdio.h>

int main(void) {
    rhibe_error *error = NULL;
    rhibe_setup *setup = NULL;
    rhibe_authority *root = NULL;
    rhibe_private_key *alice = NULL;
    rhibe_update_key *update = NULL;
    rhibe_decryption_key *key = NULL;
    rhibe_buffer *ciphertext = NULL, *plaintext = NULL;
    const char *to[] = {"alice"};
    const uint8_t message[] = {'h', 'e', 'l', 'l', 'o'};

    // The authority makes a system, enrols alice, and publishes the update for period 7.
    int failed = rhibe_setup_new("tree", NULL, &setup, &error) ||
                 rhibe_authority_setup(setup, NULL, NULL, NULL, &root, &error) ||
                 rhibe_authority_issue(root, "alice", &alice, &error) ||
                 rhibe_authority_update(root, 7, NULL, NULL, &update, &error);
    const rhibe_public_params *params = rhibe_authority_params(root);

    // A sender needs only the parameters and her name.
    failed = failed || rhibe_public_params_encrypt(params, to, 1, 7, message, sizeof message, NULL,
                                                   0, false, &ciphertext, &error);

    // Her private key and the update give her the key for that period.
    failed = failed || rhibe_public_params_derive(params, alice, update, NULL, &key, &error) ||
             rhibe_public_params_decrypt(params, key, rhibe_buffer_data(ciphertext),
                                         rhibe_buffer_len(ciphertext), NULL, 0, &plaintext, &error);

    if (failed) {
        fprintf(stderr, "%s\n", rhibe_error_message(error));
    } else {
        printf("%s\n", rhibe_buffer_text(plaintext));
    }

    rhibe_buffer_free(plaintext);
    rhibe_buffer_free(ciphertext);
    rhibe_decryption_key_free(key);
    rhibe_update_key_free(update);
    rhibe_private_key_free(alice);
    rhibe_authority_free(root);
    rhibe_setup_free(setup);
    rhibe_error_free(error);
    return failed;
}
