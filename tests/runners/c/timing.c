// The commands that the benchmark times.
#include <stdlib.h>
#include <time.h>

#include "runner.h"

static uint64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static rhibe_status time_encrypt(const char *const *field) {
    static const uint8_t message[1024];
    static rhibe_public_params *kept;
    static char *kept_path;
    if (kept_path == NULL || strcmp(kept_path, field[0]) != 0) {
        LOAD(public_params, params, field[0]);
        rhibe_public_params_free(kept);
        free(kept_path);
        kept = params;
        kept_path = strdup(field[0]);
        params = NULL;
    }
    uint64_t start = nanoseconds();
    for (uint64_t left = number(field[2]); left > 0; left--) {
        OWNED(buffer, ciphertext);
        TRY(rhibe_public_params_encrypt(kept, field + 1, 1, 7, message, sizeof message, NULL, 0,
                                        false, &ciphertext, &error));
    }
    say_number(nanoseconds() - start);
    return RHIBE_OK;
}

static rhibe_status time_read(const char *const *field) {
    static rhibe_keyring *kept;
    static char *kept_address;
    if (kept_address == NULL || strcmp(kept_address, field[0]) != 0) {
        LOAD(decryption_key, key, field[1]);
        OWNED(board, board);
        const rhibe_decryption_key *keys[] = {key};
        TRY(rhibe_board_new(field[0], NULL, NULL, &board, &error));
        rhibe_keyring *last = kept;
        TRY(rhibe_keyring_new(board, NULL, 0, keys, 1, &kept, &error));
        rhibe_keyring_free(last);
        free(kept_address);
        kept_address = strdup(field[0]);
    }
    OWNED(buffer, sealed);
    sealed = read_file(field[2]);
    uint64_t start = nanoseconds();
    for (uint64_t left = number(field[3]); left > 0; left--) {
        OWNED(buffer, plaintext);
        TRY(rhibe_keyring_decrypt(kept, BYTES(sealed), NULL, 0, &plaintext, &error));
    }
    say_number(nanoseconds() - start);
    return RHIBE_OK;
}

const command timing_commands[] = {
    {"time-encrypt", 3, time_encrypt},
    {"time-read", 4, time_read},
    {0},
};
