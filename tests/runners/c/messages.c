// The commands that derive keys, encrypt and decrypt.
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "runner.h"

#define TEXT(field) (const uint8_t *)(field), strlen(field)

static rhibe_status derive(const char *const *field) {
    LOAD(public_params, params, field[0]);
    LOAD(private_key, key, field[1]);
    LOAD(update_key, update, field[2]);
    HELPER(with, field[3]);
    OWNED(decryption_key, derived);
    if (with.split) {
        OWNED(derivation, derivation);
        OWNED(buffer, reply);
        TRY(rhibe_public_params_begin_derive(params, key, update, &derivation, &error));
        const rhibe_buffer *request = rhibe_derivation_request(derivation);
        if (request != NULL) {
            LOAD(evaluator_key, service, with.path);
            TRY(rhibe_evaluator_key_evaluate(service, BYTES(request), &reply, &error));
        }
        TRY(rhibe_derivation_finish(derivation, BYTES(reply), &derived, &error));
    } else {
        TRY(rhibe_public_params_derive(params, key, update, with.evaluator, &derived, &error));
    }
    SAVE(decryption_key, bytes, derived, field[4]);
    return RHIBE_OK;
}

static int append(void *file, const uint8_t *data, size_t length) {
    return fwrite(data, 1, length, file) != length;
}

// Runs whichever stream is not NULL. The file appears only if all of it succeeds.
static rhibe_status stream(rhibe_encryptor *sealer, rhibe_decryptor *opener, uint64_t piece,
                           const rhibe_buffer *input, const char *path) {
    char *output;
    size_t output_length, left = rhibe_buffer_len(input);
    FILE *sink = open_memstream(&output, &output_length);
    if (sink == NULL) die("out of memory");
    rhibe_status status = RHIBE_OK;
    for (const uint8_t *next = rhibe_buffer_data(input); left > 0 && status == RHIBE_OK;) {
        size_t length = left < piece ? left : piece;
        status = sealer ? rhibe_encryptor_update(sealer, next, length, append, sink, &error)
                        : rhibe_decryptor_update(opener, next, length, append, sink, &error);
        next += length;
        left -= length;
    }
    if (status == RHIBE_OK) {
        status = sealer ? rhibe_encryptor_finish(sealer, append, sink, &error)
                        : rhibe_decryptor_finish(opener, append, sink, &error);
    }
    fclose(sink);
    if (status == RHIBE_OK) write_file(path, output, output_length);
    free(output);
    return status;
}

static rhibe_status encrypt_file(const char *const *field) {
    LOAD(public_params, params, field[0]);
    uint64_t period = number(field[1]), armor = number(field[3]), piece = number(field[4]);
    const char *const *to = field + 7;
    OWNED(buffer, input);
    OWNED(buffer, output);
    OWNED(encryptor, encryptor);
    input = read_file(field[5]);
    if (piece > 0) {
        TRY(rhibe_public_params_encryptor(params, to, count(to), period, TEXT(field[2]), armor,
                                          &encryptor, &error));
        return stream(encryptor, NULL, piece, input, field[6]);
    }
    TRY(rhibe_public_params_encrypt(params, to, count(to), period, BYTES(input), TEXT(field[2]),
                                    armor, &output, &error));
    write_file(field[6], BYTES(output));
    return RHIBE_OK;
}

static rhibe_status decrypt_file(const char *const *field) {
    LOAD(public_params, params, field[0]);
    LOAD(decryption_key, key, field[1]);
    OWNED(decryptor, decryptor);
    OWNED(buffer, input);
    OWNED(buffer, output);
    input = read_file(field[4]);
    if (number(field[3]) > 0) {
        TRY(rhibe_public_params_decryptor(params, key, TEXT(field[2]), &decryptor, &error));
        return stream(NULL, decryptor, number(field[3]), input, field[5]);
    }
    TRY(rhibe_public_params_decrypt(params, key, BYTES(input), TEXT(field[2]), &output, &error));
    write_file(field[5], BYTES(output));
    return RHIBE_OK;
}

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

const command message_commands[] = {
    {"derive", 5, derive},
    {"encrypt", 7, encrypt_file},
    {"decrypt", 6, decrypt_file},
    {"time-encrypt", 3, time_encrypt},
    {0},
};
