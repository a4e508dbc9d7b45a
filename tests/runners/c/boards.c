// The commands that use a board.
#include "runner.h"

#define BOARD(name, address) \
    OWNED(board, name);      \
    TRY(rhibe_board_new(address, fetch, NULL, &name, &error))

static rhibe_status board_encrypt(const char *const *field) {
    BOARD(board, field[0]);
    OWNED(buffer, input);
    OWNED(buffer, output);
    input = read_file(field[3]);
    TRY(rhibe_board_encrypt(board, field + 5, count(field + 5), BYTES(input), TEXT(field[1]),
                            number(field[2]), &output, &error));
    write_file(field[4], BYTES(output));
    return RHIBE_OK;
}

static void say_any_text(const char *text) { say_text(text ? text : "-"); }

#define SAY_ANY_NUMBER(pointer) ((pointer) ? say_number(*(pointer)) : say_text("-"))

static rhibe_status board_status(const char *const *field) {
    BOARD(board, field[0]);
    LOAD_IF_GIVEN(private_key, key, field[1]);
    HELPER(with, field[2]);
    OWNED(report, report);
    TRY(rhibe_board_status(board, key, with.evaluator, &report, &error));
    say_any_text(rhibe_error_kind(rhibe_report_problem(report)));
    say_any_text(rhibe_error_message(rhibe_report_problem(report)));
    say_any_text(rhibe_report_fingerprint(report));
    SAY_ANY_NUMBER(rhibe_report_period(report));
    SAY_ANY_NUMBER(rhibe_report_period_seconds(report));
    SAY_ANY_NUMBER(rhibe_report_published(report));
    say_any_text(rhibe_report_identity(report));
    for (size_t at = 0; at < rhibe_strings_len(rhibe_report_evaluators(report)); at++) {
        say_text(rhibe_strings_get(rhibe_report_evaluators(report), at));
        say_any_text(rhibe_error_kind(rhibe_report_evaluator_problem(report, at)));
    }
    return RHIBE_OK;
}

enum { MOST_KEYS = 4 };

typedef struct {
    const rhibe_private_key *private_keys[MOST_KEYS];
    const rhibe_decryption_key *saved[MOST_KEYS];
    size_t private_count, saved_count;
} bunch;

// Each call loads one key, which it frees once the innermost has made the keyring.
static rhibe_status gather(const rhibe_board *board, const char *const *paths, bunch keys,
                           rhibe_keyring **out) {
    if (*paths == NULL) {
        return rhibe_keyring_new(board, keys.private_keys, keys.private_count, keys.saved,
                                 keys.saved_count, out, &error);
    }
    if (count(paths) > MOST_KEYS) die("too many keys");
    bool is_saved = strstr(*paths, ".saved") != NULL;
    LOAD_IF_GIVEN(private_key, private_key, is_saved ? "-" : *paths);
    LOAD_IF_GIVEN(decryption_key, saved, is_saved ? *paths : "-");
    if (is_saved) keys.saved[keys.saved_count++] = saved;
    if (!is_saved) keys.private_keys[keys.private_count++] = private_key;
    return gather(board, paths + 1, keys, out);
}

rhibe_status open_keyring(const char *address, const char *const *paths, rhibe_keyring **out) {
    BOARD(board, address);
    return gather(board, paths, (bunch){0}, out);
}

static rhibe_status read_message(const char *const *field) {
    BOARD(board, field[0]);
    HELPER(with, field[1]);
    OWNED(keyring, keyring);
    if (optional(field[2])) TRY(rhibe_board_set_cache_folder(board, field[2], &error));
    TRY(gather(board, field + 9, (bunch){0}, &keyring));
    if (with.evaluator) TRY(rhibe_keyring_set_evaluator(keyring, with.evaluator, &error));
    if (optional(field[3])) rhibe_keyring_set_max_keys(keyring, number(field[3]));
    if (optional(field[4])) TRY(rhibe_keyring_set_key_cache(keyring, field[4], &error));
    if (strcmp(field[6], "all") == 0) {
        ends both;
        open_ends(&both, field[7]);
        rhibe_status status = rhibe_keyring_decrypt_stream(keyring, TEXT(field[5]), ENDS(both));
        return close_ends(&both, status, field[8]);
    }
    if (number(field[6]) > 0) {
        OWNED(decryptor, decryptor);
        TRY(rhibe_keyring_decryptor(keyring, TEXT(field[5]), &decryptor, &error));
        return push(NULL, decryptor, number(field[6]), field[7], field[8]);
    }
    OWNED(buffer, input);
    OWNED(buffer, output);
    input = read_file(field[7]);
    TRY(rhibe_keyring_decrypt(keyring, BYTES(input), TEXT(field[5]), &output, &error));
    write_file(field[8], BYTES(output));
    return RHIBE_OK;
}

const command board_commands[] = {
    {"board-encrypt", 5, board_encrypt},
    {"status", 3, board_status},
    {"read", 9, read_message},
    {0},
};
