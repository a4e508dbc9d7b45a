// Runs the tests of the C interface. They write files in the current directory.
#include "check.h"

int main(void) {
    QUICK_WORLD(quick);
    WORLD(tree, "tree", NULL, 2);
    WORLD(assisted, "history-free", NULL, 2);
    test_setup();
    test_authorities();
    test_warnings();
    test_objects(&quick);
    test_streams(&quick);
    test_evaluators(&assisted);
    test_boards(&assisted);
    test_threads();
    test_nulls(&assisted);
    test_life_cycle(&quick, "history-free/insecure-exponent");
    test_life_cycle(&tree, "tree/bls12-381");
    fresh_error();
    return 0;
}
