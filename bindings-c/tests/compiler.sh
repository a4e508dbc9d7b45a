# shellcheck shell=bash
# How the C tests and the runner are compiled.

warnings=(-Wall -Wextra -Wpedantic -Wshadow -Werror)

compile() {
    cc -std=c99 -D_GNU_SOURCE -g -O1 -pthread "${warnings[@]}" -I"${BASH_SOURCE[0]%/*}/c" "$@"
}
