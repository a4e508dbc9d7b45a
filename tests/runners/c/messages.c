// The commands that derive keys, encrypt and decrypt.
#include "runner.h"

static rhibe_status derive_split(const char *const *field) {
    LOAD(public_params, params, field[0]);
    LOAD(private_key, key, field[1]);
    LOAD(update_key, update, field[2]);
    OWNED(derivation, derivation);
    OWNED(buffer, reply);
    OWNED(decryption_key, derived);
    TRY(rhibe_public_params_begin_derive(params, key, update, &derivation, &error));
    const rhibe_buffer *request = rhibe_derivation_request(derivation);
    if (request != NULL) {
        LOAD(evaluator_key, service, field[3]);
        TRY(rhibe_evaluator_key_evaluate(service, BYTES(request), &reply, &error));
    }
    TRY(rhibe_derivation_finish(derivation, BYTES(reply), &derived, &error));
    SAVE(decryption_key, bytes, derived, field[4]);
    return RHIBE_OK;
}

static rhibe_status encrypt_file(const char *const *field) {
    LOAD(public_params, params, field[0]);
    uint64_t period = number(field[1]), armor = number(field[3]);
    const char *const *to = field + 7;
    if (strcmp(field[4], "all") == 0) {
        ends both;
        open_ends(&both, field[5]);
        rhibe_status status = rhibe_public_params_encrypt_stream(params, to, count(to), period,
                                                                 TEXT(field[2]), armor, ENDS(both));
        return close_ends(&both, status, field[6]);
    }
    if (number(field[4]) > 0) {
        OWNED(encryptor, encryptor);
        TRY(rhibe_public_params_encryptor(params, to, count(to), period, TEXT(field[2]), armor,
                                          &encryptor, &error));
        return push(encryptor, NULL, number(field[4]), field[5], field[6]);
    }
    OWNED(buffer, input);
    OWNED(buffer, output);
    input = read_file(field[5]);
    TRY(rhibe_public_params_encrypt(params, to, count(to), period, BYTES(input), TEXT(field[2]),
                                    armor, &output, &error));
    write_file(field[6], BYTES(output));
    return RHIBE_OK;
}

static rhibe_status decrypt_file(const char *const *field) {
    LOAD(public_params, params, field[0]);
    LOAD(decryption_key, key, field[1]);
    if (strcmp(field[3], "all") == 0) {
        ends both;
        open_ends(&both, field[4]);
        rhibe_status status =
            rhibe_public_params_decrypt_stream(params, key, TEXT(field[2]), ENDS(both));
        return close_ends(&both, status, field[5]);
    }
    if (number(field[3]) > 0) {
        OWNED(decryptor, decryptor);
        TRY(rhibe_public_params_decryptor(params, key, TEXT(field[2]), &decryptor, &error));
        return push(NULL, decryptor, number(field[3]), field[4], field[5]);
    }
    OWNED(buffer, input);
    OWNED(buffer, output);
    input = read_file(field[4]);
    TRY(rhibe_public_params_decrypt(params, key, BYTES(input), TEXT(field[2]), &output, &error));
    write_file(field[5], BYTES(output));
    return RHIBE_OK;
}

const command message_commands[] = {
    {"derive-split", 5, derive_split},
    {"encrypt", 7, encrypt_file},
    {"decrypt", 6, decrypt_file},
    {0},
};
