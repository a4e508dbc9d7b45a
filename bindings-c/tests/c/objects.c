// Stored forms, properties, inspection and identities.
#include "check.h"

// Declares `copy`, which has been through armor, and checks that it gives the same bytes.
#define COPY(type, copy, original)                                                          \
    OWNED(type, copy);                                                                      \
    {                                                                                       \
        OWNED(buffer, armor);                                                               \
        OWNED(buffer, before);                                                              \
        OWNED(buffer, after);                                                               \
        OK(rhibe_##type##_to_armor(original, &armor, E));                                   \
        OK(rhibe_##type##_from_bytes(TEXT(rhibe_buffer_text(armor)), &copy, E));            \
        OK(rhibe_##type##_to_bytes(original, &before, E));                                  \
        OK(rhibe_##type##_to_bytes(copy, &after, E));                                       \
        CHECK(rhibe_buffer_len(before) == rhibe_buffer_len(after));                         \
        CHECK(memcmp(rhibe_buffer_data(before), BYTES(after)) == 0);                        \
        FAILS(FORMAT, rhibe_##type##_from_bytes(BYTES(w->hello), &copy, E));                \
        SAME(rhibe_##type##_suite(copy), "history-free/insecure-exponent");                 \
        SAME(rhibe_##type##_fingerprint(copy), rhibe_public_params_fingerprint(w->params)); \
    }

static void test_forms(const world *w) {
    OWNED(public_params, sender);
    OK(rhibe_public_params_sender_params(w->params, &sender, E));
    COPY(public_params, params, sender)
    CHECK(rhibe_public_params_is_sender_only(params));
    CHECK(!rhibe_public_params_is_sender_only(w->params));
    CHECK(strlen(rhibe_public_params_fingerprint(params)) == 64);

    COPY(private_key, alice, w->alice)
    CHECK(rhibe_private_key_element_count(alice) == 2);
    COPY(update_key, update, w->update)
    SAME(rhibe_update_key_authority(update), "eng");
    SAME(rhibe_update_key_authority_id(update), rhibe_authority_authority_id(w->eng));
    CHECK(rhibe_update_key_period(update) == 7 && rhibe_update_key_element_count(update) > 2);
    COPY(decryption_key, key, w->key)
    SAME(rhibe_decryption_key_authority_id(key), rhibe_authority_authority_id(w->eng));
    CHECK(rhibe_decryption_key_period(key) == 7 && rhibe_decryption_key_element_count(key) == 4);

    FAILS(FORMAT, rhibe_private_key_from_bytes(NULL, 0, &alice, E));
    FAILS(INVALID_INPUT,
          rhibe_private_key_from_bytes(rhibe_buffer_data(w->hello), SIZE_MAX, &alice, E));
}

static void test_inspect(const world *w) {
    OWNED(info, info);
    OK(rhibe_inspect(BYTES(w->hello), &info, E));
    SAME(rhibe_strings_get(rhibe_info_names(info), 0), "kind");
    SAME(rhibe_info_text(info, "kind"), "ciphertext");
    SAME(rhibe_strings_get(rhibe_info_list(info, "recipients"), 0), "eng/alice");
    CHECK(*rhibe_info_number(info, "size") == rhibe_buffer_len(w->hello));
    CHECK(*rhibe_info_number(info, "armored") == 0);
    CHECK(!rhibe_info_number(info, "capacity") && !rhibe_info_number(info, "kind"));
    CHECK(!rhibe_info_text(info, "size") && !rhibe_info_list(info, "\xff"));
}

static void test_identities(const world *w) {
    const char *given[] = {"R/D", "Zoe\xcc\x88"};
    OWNED(buffer, joined);
    OWNED(buffer, spelling);
    OWNED(strings, names);
    OK(rhibe_identity_from_names(given, 2, &joined, E));
    SAME(rhibe_buffer_text(joined), "R\\/D/Zo\xc3\xab");
    OK(rhibe_public_params_normalize(w->params, rhibe_buffer_text(joined), &spelling, E));
    OK(rhibe_identity_names(rhibe_buffer_text(spelling), &names, E));
    CHECK(rhibe_strings_len(names) == 2 && rhibe_strings_get(names, 2) == NULL);
    SAME(rhibe_strings_get(names, 0), "r/d");
    FAILS(INVALID_INPUT, rhibe_identity_names("Zo\xeb", &names, E));
    SAYS("`identity` is not UTF-8");
}

void test_objects(const world *w) {
    test_forms(w);
    test_inspect(w);
    test_identities(w);
}
