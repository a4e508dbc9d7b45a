# shellcheck shell=bash
# Runs commands side by side. A lane's output is held back until it is finished, and so stays whole.

lanes=$(mktemp -d)

step() {
    echo "== [$((SECONDS / 60))m$((SECONDS % 60))s] $*"
    "$@"
}

when_idle() { step nice -n 19 "$@"; }

# start NAME COMMAND...
start() {
    # A process group of its own, so that it can be stopped with all that it starts.
    set -m
    (
        "${@:2}"
        step : "$1 is done"
    ) </dev/null >"$lanes/$1.log" 2>&1 &
    set +m
    echo $! >"$lanes/$1.pid"
}

# finish NAME... waits for those that were started, shows their output, and exits if one failed.
finish() {
    local name status=0
    for name in "$@"; do
        [[ -f $lanes/$name.pid ]] || continue
        wait "$(<"$lanes/$name.pid")" || status=$?
        rm "$lanes/$name.pid"
        echo "==== In the background: $name"
        cat "$lanes/$name.log"
        ((status == 0)) || { echo "==== Failed: $name" >&2 && exit "$status"; }
        echo "==== End of $name"
    done
}

# A lane that nobody finished was not checked, and so fails the run.
stop_lanes() {
    local status=$? file
    for file in "$lanes"/*.pid; do
        [[ -f $file ]] || continue
        kill -- "-$(<"$file")" 2>/dev/null || true
        echo "==== Stopped: $(basename "$file" .pid)" >&2
        ((status)) || status=1
    done
    rm -rf "$lanes"
    exit "$status"
}
trap stop_lanes EXIT
