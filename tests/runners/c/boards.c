// The commands that publish to a board, and read from one.
#include "runner.h"

#define BOARD(name, address) \
    OWNED(board, name);      \
    TRY(rhibe_board_new(address, fetch, NULL, &name, &error))

static rhibe_status publish(const char *const *field) {
    OWNED(publish_options, options);
    OWNED(periods, periods);
    HELPER(with, field[3]);
    LOAD_IF_GIVEN(update_key, adopted, field[7]);
    const rhibe_update_key *adopt[] = {adopted};
    const char *const *urls = field + 8;
    TRY(rhibe_publish_options_new(&options, &error));
    if (optional(field[2])) {
        BOARD(source, field[2]);
        TRY(rhibe_publish_options_set_source(options, source, &error));
    }
    if (with.evaluator) TRY(rhibe_publish_options_set_evaluator(options, with.evaluator, &error));
    if (optional(field[4])) rhibe_publish_options_set_since(options, number(field[4]));
    if (optional(field[5])) rhibe_publish_options_set_ahead_ms(options, 1000 * number(field[5]));
    rhibe_publish_options_set_resume(options, number(field[6]));
    TRY(rhibe_publish_options_set_adopt(options, adopt, adopted != NULL, &error));
    if (*urls) TRY(rhibe_publish_options_set_evaluators(options, urls, count(urls), &error));
    OPEN(authority, field[0]);
    TRY(rhibe_authority_publish(authority, field[1], options, fetch, NULL, &periods, &error));
    for (size_t at = 0; at < rhibe_periods_len(periods); at++) {
        say_number(rhibe_periods_data(periods)[at]);
    }
    return keep(authority, field[0]);
}

static rhibe_status board_params(const char *const *field) {
    BOARD(board, field[0]);
    OWNED(public_params, params);
    TRY((number(field[1]) ? rhibe_board_params : rhibe_board_sender_params)(board, &params, &error));
    SAVE(public_params, bytes, params, field[2]);
    say_text(rhibe_board_address(board));
    return RHIBE_OK;
}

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

static rhibe_status keyring_key(const char *const *field) {
    LOAD(private_key, key, field[1]);
    OWNED(keyring, keyring);
    OWNED(decryption_key, derived);
    TRY(rhibe_keyring_from_address(field[0], fetch, NULL, key, &keyring, &error));
    TRY(rhibe_keyring_key(keyring, number(field[2]), &derived, &error));
    SAVE(decryption_key, bytes, derived, field[3]);
    say_text(rhibe_board_address(rhibe_keyring_board(keyring)));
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
    {"publish", 8, publish},
    {"board-params", 3, board_params},
    {"board-encrypt", 5, board_encrypt},
    {"status", 3, board_status},
    {"keyring-key", 4, keyring_key},
    {"read", 9, read_message},
    {0},
};
