// Usage: reader ADDRESS KEY < MESSAGE
#include <stdio.h>

#include "curl_fetch.h"

static int read_file(void *file, uint8_t *data, size_t room, size_t *length_out) {
    *length_out = fread(data, 1, room, file);
    return ferror(file);
}

static int write_file(void *file, const uint8_t *data, size_t data_len) {
    return fwrite(data, 1, data_len, file) != data_len;
}

int main(int argc, char **argv) {
    static uint8_t text[1 << 16];
    FILE *file = argc == 3 ? fopen(argv[2], "rb") : NULL;
    if (file == NULL) return fputs("usage: reader ADDRESS KEY < MESSAGE\n", stderr), 2;
    size_t length = fread(text, 1, sizeof text, file);
    fclose(file);

    rhibe_error *error = NULL;
    rhibe_private_key *key = NULL;
    rhibe_keyring *keyring = NULL;
    CURL *curl = curl_easy_init();
    int failed =
        rhibe_private_key_from_bytes(text, length, &key, &error) ||
        rhibe_keyring_from_address(argv[1], curl_fetch, curl, key, &keyring, &error) ||
        rhibe_keyring_decrypt_stream(keyring, NULL, 0, read_file, stdin, write_file, stdout, &error);
    if (failed) fprintf(stderr, "%s\n", rhibe_error_message(error));
    rhibe_keyring_free(keyring);
    curl_easy_cleanup(curl);
    rhibe_private_key_free(key);
    rhibe_error_free(error);
    return failed;
}
