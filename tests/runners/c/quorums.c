// The commands of a quorum.
#include <limits.h>

#include "runner.h"

#define HOW(word) (strcmp(field[0], word) == 0)
#define MOST_MEMBERS 8

static rhibe_status setup(const char *const *field) {
    OWNED(setup, choices);
    OWNED(authority, root);
    TRY(rhibe_setup_new(field[1], NULL, &choices, &error));
    rhibe_setup_set_capacity(choices, 4);
    rhibe_setup_set_quorum(choices, number(field[2]), number(field[3]));
    TRY(rhibe_authority_setup(choices, NULL, NULL, NULL, &root, &error));
    size_t shares = 0;
    for (const rhibe_evaluator_key *it; (it = rhibe_authority_evaluator_share(root, shares));) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s.%zu", field[4], ++shares);
        SAVE(evaluator_key, bytes, it, path);
    }
    say_number(shares);
    return keep(root, field[0]);
}

static rhibe_status derive(const rhibe_quorum *quorum, const char *const *field) {
    LOAD(public_params, params, field[1]);
    LOAD(private_key, key, field[2]);
    LOAD(update_key, update, field[3]);
    OWNED(decryption_key, derived);
    OWNED(derivation, derivation);
    OWNED(buffer, reply);
    if (HOW("split")) {
        TRY(rhibe_public_params_begin_derive(params, key, update, &derivation, &error));
        TRY(rhibe_quorum_evaluate(quorum, BYTES(rhibe_derivation_request(derivation)), &reply, &error));
        TRY(rhibe_derivation_finish(derivation, BYTES(reply), &derived, &error));
    } else {
        const rhibe_evaluator *evaluator = rhibe_quorum_as_evaluator(quorum);
        TRY(rhibe_public_params_derive(params, key, update, evaluator, &derived, &error));
    }
    SAVE(decryption_key, bytes, derived, field[4]);
    return RHIBE_OK;
}

static rhibe_status through(const rhibe_quorum *quorum, const char *const *field) {
    const rhibe_evaluator *evaluator = rhibe_quorum_as_evaluator(quorum);
    if (HOW("update")) {
        OPEN(authority, field[1]);
        LOAD(update_key, parent, field[3]);
        OWNED(update_key, update);
        TRY(rhibe_authority_update(authority, number(field[2]), parent, evaluator, &update, &error));
        SAVE(update_key, bytes, update, field[4]);
        return keep(authority, field[1]);
    }
    if (HOW("key")) {
        OWNED(keyring, keyring);
        OWNED(decryption_key, key);
        TRY(open_keyring(field[1], (const char *[]){field[2], NULL}, &keyring));
        TRY(rhibe_keyring_set_evaluator(keyring, evaluator, &error));
        TRY(rhibe_keyring_key(keyring, number(field[3]), &key, &error));
        SAVE(decryption_key, bytes, key, field[4]);
        return RHIBE_OK;
    }
    if (!HOW("status")) return derive(quorum, field);
    OWNED(board, board);
    OWNED(report, report);
    TRY(rhibe_board_new(field[1], fetch, NULL, &board, &error));
    TRY(rhibe_board_status(board, NULL, evaluator, &report, &error));
    say_number(*rhibe_report_quorum_stands(report));
    return RHIBE_OK;
}

static void close_all(helper (*helpers)[MOST_MEMBERS]) {
    for (size_t at = 0; at < MOST_MEMBERS; at++) helper_close(&(*helpers)[at]);
}

static rhibe_status ask(const char *const *field) {
    helper helpers[MOST_MEMBERS] __attribute__((cleanup(close_all))) = {0};
    const rhibe_evaluator *members[MOST_MEMBERS] = {0};
    size_t length = count(field + 5);
    if (length > MOST_MEMBERS) die("too many members");
    for (size_t at = 0; at < length; at++) {
        TRY(helper_open(&helpers[at], field[5 + at]));
        members[at] = helpers[at].evaluator;
    }
    OWNED(quorum, quorum);
    TRY(rhibe_quorum_new(members, length, &quorum, &error));
    TRY(through(quorum, field));
    for (size_t at = 0; at < length; at++) {
        OWNED(error, fault);
        fault = rhibe_quorum_fault(quorum, at);
        say_text(fault ? rhibe_error_kind(fault) : "-");
    }
    return RHIBE_OK;
}

const command quorum_commands[] = {
    {"quorum-setup", 5, setup},
    {"quorum", 5, ask},
    {0},
};
