// An app that has its own SQLite, blst, ring and Rust runtime. Each side must keep to its own.
#include "check.h"

static int calls;

// The test script writes an OWN(name) for names that cargo's archive defines too.
#define OWN(name)                      \
    int name(void) { return ++calls; }
#include "clash_names.inc"
#undef OWN

int main(void) {
    WORLD(w, "tree", NULL, 2);
    OWNED(authority, stored);
    OWNED(buffer, plaintext);
    OK(rhibe_authority_create(w.params, w.eng_key, "clash.db", &stored, E));
    OK(rhibe_public_params_decrypt(w.params, w.key, BYTES(w.hello), NULL, 0, &plaintext, E));
    SAME(rhibe_buffer_text(plaintext), "hello");
    CHECK(calls == 0);
    CHECK(sqlite3_open_v2() == 1 && blst_p1_mult() + blst_final_exp() == 5);
    return 0;
}
