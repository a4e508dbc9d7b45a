// The commands that sign, and that say who wrote.
#include "runner.h"

static bool is_whole(const char *piece) { return strcmp(piece, "all") == 0; }

static rhibe_status seal(const char *const *field) {
    LOAD(public_params, params, field[0]);
    LOAD(decryption_key, key, field[1]);
    const char *const *to = field + 7;
    bool armor = number(field[3]);
    if (is_whole(field[4])) {
        ends both;
        open_ends(&both, field[5]);
        rhibe_status status = rhibe_public_params_encrypt_stream_signed(
            params, key, to, count(to), TEXT(field[2]), armor, ENDS(both));
        return close_ends(&both, status, field[6]);
    }
    if (number(field[4]) > 0) {
        OWNED(encryptor, encryptor);
        TRY(rhibe_public_params_encryptor_signed(params, key, to, count(to), TEXT(field[2]), armor,
                                                 &encryptor, &error));
        return push(encryptor, NULL, number(field[4]), field[5], field[6]);
    }
    OWNED(buffer, input);
    OWNED(buffer, output);
    input = read_file(field[5]);
    TRY(rhibe_public_params_encrypt_signed(params, key, to, count(to), BYTES(input), TEXT(field[2]),
                                           armor, &output, &error));
    write_file(field[6], BYTES(output));
    return RHIBE_OK;
}

// The owner is `keyring` if that is not NULL, and otherwise `params` with `key`.
#define OWNERS(call, ...) \
    (keyring ? rhibe_keyring_##call(keyring, __VA_ARGS__) : rhibe_public_params_##call(params, key, __VA_ARGS__))

static rhibe_status open_with(const rhibe_keyring *keyring, const rhibe_public_params *params,
                              const rhibe_decryption_key *key, const char *const *field) {
    const char *sender = optional(field[1]);
    SINCE(since, field[2]);
    OWNED(message, message);
    if (is_whole(field[3])) {
        ends both;
        open_ends(&both, field[4]);
        rhibe_status opened = OWNERS(open_stream, TEXT(field[0]), sender, since, read_end,
                                     both.source, write_end, both.sink, &message, &error);
        TRY(close_ends(&both, opened, field[5]));
    } else if (number(field[3]) > 0) {
        OWNED(decryptor, decryptor);
        TRY(OWNERS(decryptor, TEXT(field[0]), &decryptor, &error));
        TRY(rhibe_decryptor_expect_sender(decryptor, sender, since, &error));
        if (field[6]) TRY(rhibe_decryptor_expect_recipient(decryptor, field[6], &error));
        return push(NULL, decryptor, number(field[3]), field[4], field[5]);
    } else {
        OWNED(buffer, input);
        input = read_file(field[4]);
        TRY(OWNERS(open, BYTES(input), TEXT(field[0]), sender, since, &message, &error));
        write_file(field[5], BYTES(rhibe_message_plaintext(message)));
    }
    say_text(rhibe_message_sender(message) ? rhibe_message_sender(message) : "-");
    say_text(rhibe_message_recipient(message));
    say_number(rhibe_message_period(message));
    return RHIBE_OK;
}

static rhibe_status open_message(const char *const *field) {
    LOAD(public_params, params, field[0]);
    LOAD(decryption_key, key, field[1]);
    return open_with(NULL, params, key, field + 2);
}

static rhibe_status keyring_open(const char *const *field) {
    OWNED(keyring, keyring);
    TRY(open_keyring(field[0], (const char *[]){field[1], NULL}, &keyring));
    return open_with(keyring, NULL, NULL, field + 2);
}

static rhibe_status keyring_encrypt(const char *const *field) {
    OWNED(keyring, keyring);
    TRY(open_keyring(field[0], field + 6, &keyring));
    const char *const *to = field + 5;
    bool sign = number(field[1]);
    if (is_whole(field[2])) {
        ends both;
        open_ends(&both, field[3]);
        rhibe_status status =
            rhibe_keyring_encrypt_stream(keyring, to, 1, NULL, 0, false, sign, ENDS(both));
        return close_ends(&both, status, field[4]);
    }
    if (number(field[2]) > 0) {
        OWNED(encryptor, encryptor);
        TRY(rhibe_keyring_encryptor(keyring, to, 1, NULL, 0, false, sign, &encryptor, &error));
        return push(encryptor, NULL, number(field[2]), field[3], field[4]);
    }
    OWNED(buffer, input);
    OWNED(buffer, output);
    input = read_file(field[3]);
    TRY(rhibe_keyring_encrypt(keyring, to, 1, BYTES(input), NULL, 0, false, sign, &output, &error));
    write_file(field[4], BYTES(output));
    return RHIBE_OK;
}

static void close_file(FILE **file) {
    if (*file != NULL) fclose(*file);
}

// Declares `file`, and `bytes` with its contents.
#define DATA(path)                                                       \
    OWNED(buffer, bytes);                                                \
    bytes = read_file(path);                                             \
    FILE *file __attribute__((cleanup(close_file))) = fopen(path, "rb")

static rhibe_status sign(const char *const *field) {
    LOAD(public_params, params, field[0]);
    LOAD(decryption_key, key, field[1]);
    OWNED(buffer, output);
    DATA(field[4]);
    bool armor = number(field[2]);
    TRY(is_whole(field[3])
            ? rhibe_public_params_sign_stream(params, key, read_end, file, armor, &output, &error)
            : rhibe_public_params_sign(params, key, BYTES(bytes), armor, &output, &error));
    write_file(field[5], BYTES(output));
    return RHIBE_OK;
}

static rhibe_status verify(const char *const *field) {
    LOAD(public_params, params, field[0]);
    SINCE(since, field[3]);
    OWNED(buffer, signature);
    DATA(field[5]);
    uint64_t period;
    signature = read_file(field[1]);
    TRY(is_whole(field[4])
            ? rhibe_public_params_verify_stream(params, BYTES(signature), read_end, file, field[2],
                                                since, &period, &error)
            : rhibe_public_params_verify(params, BYTES(signature), BYTES(bytes), field[2], since,
                                         &period, &error));
    say_number(period);
    return RHIBE_OK;
}

const command signature_commands[] = {
    {"seal", 7, seal},
    {"open", 8, open_message},
    {"sign", 6, sign},
    {"verify", 6, verify},
    {"keyring-encrypt", 7, keyring_encrypt},
    {"keyring-open", 8, keyring_open},
    {0},
};
