# shellcheck shell=bash
# Trees of Debian 13 in the user's cache, for the tools that Debian 12 lacks. Both making and
# entering one need root.

trees=${XDG_CACHE_HOME:-$HOME/.cache}/rhibe

has_tree() { [[ -f $trees/$1-root/.complete ]]; }

# make_tree NAME PACKAGE...
make_tree() {
    local tree=$trees/$1-root
    has_tree "$1" && return
    if [[ $EUID != 0 ]] || ! command -v debootstrap >/dev/null; then
        echo "$0: install debootstrap and run this as root" >&2
        return 1
    fi
    # What is there is left from a run that was cut short.
    rm -rf --one-file-system "$tree"
    mkdir -p "$tree"
    # In a mount namespace, so that no mount outlives a failure.
    unshare --mount debootstrap --variant=minbase trixie "$tree"
    DEBIAN_FRONTEND=noninteractive chroot "$tree" sh -ec '
        apt-get update
        apt-get install --yes --no-install-recommends "$@"
        apt-get clean' sh "${@:2}"
    touch "$tree/.complete"
}

# enter_tree NAME [VARIABLE=VALUE]... COMMAND... replaces this process. The command sees the working
# folder at its usual path.
enter_tree() {
    # shellcheck disable=SC2016 # The inner shell expands them.
    exec unshare --mount sh -ec '
        tree=$1 && shift
        mkdir -p "$tree$PWD"
        mount -t proc proc "$tree/proc"
        mount --rbind /dev "$tree/dev"
        mount --rbind "$PWD" "$tree$PWD"
        exec chroot "$tree" env -C "$PWD" -u TMPDIR HOME=/root PATH=/usr/bin "$@"
    ' sh "$trees/$1-root" "${@:2}"
}
