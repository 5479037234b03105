# The station's side of tools/try-package, run as root at each start of the virtual machine.
# shellcheck shell=bash
#
# The reader is a USB gadget with a NUR's ID, plugged into the machine's own virtual USB port. Its
# far end is wired, through the second serial port, to an emulator outside.
set -euo pipefail

declare -ri LABELS=$1 PATIENCE_S=600 STRIDE=10
declare -r UNIT=tagmill@line1 RECIPE=/usr/share/tagmill/recipes/retail-sgtin96.recipe
declare -i bridge=0

trap 'journalctl -b _COMM=tagmill + USER_UNIT=$UNIT.service | tail -n 30; echo "guest: failed"' EXIT

# Usage: check WHAT COMMAND...; it waits for COMMAND to succeed.
check() {
    local -r what=$1
    local -ri deadline=$((SECONDS + PATIENCE_S))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || { echo "guest: not ok - $what"; exit 1; }
        sleep 1
    done
    echo "guest: ok - $what"
}

# Usage: says TEXT COMMAND...
says() {
    local output
    output=$("${@:2}" 2>&1) || true
    [[ $output == *"$1"* ]] || { echo "waiting for '$1' in: ${output:0:300}"; return 1; }
}

as() {
    runuser -u "$1" -- env -i -C / "HOME=/home/$1" "XDG_RUNTIME_DIR=/run/user/$(id -u "$1")" "${@:2}"
}

unit() {
    as line systemctl --user show --value -p "$1" "$UNIT"
}

count_good() {
    as line tagmill batches 2>/dev/null | awk -F '\t' 'NR == 2 { good = $7 } END { print good + 0 }'
}

has_good() {
    (($(count_good) >= $1))
}

goes_on() {
    check "$1" has_good $(($(count_good) + STRIDE))
}

plug() {
    modprobe g_serial idVendor=0x04e6 idProduct=0x0112 iSerialNumber=1
    socat /dev/ttyS1,rawer /dev/ttyGS0,rawer &
    bridge=$!
}

unplug() {
    kill "$bridge"
    wait "$bridge" || true
    rmmod g_serial
}

try_port() {
    plug
    check "udev keeps ModemManager off the reader" says ID_MM_DEVICE_IGNORE=1 udevadm info /dev/ttyACM0
    check "the user at the screen finds the reader" says nur:/dev/ as seated tagmill readers
    check "another user is told of the port's group" \
        says dialout as nobody tagmill reader nur:/dev/ttyACM0 info
    unplug
}

try_unit() {
    as line mkdir -p /home/line/.config/tagmill
    as line tee /home/line/.config/tagmill/line1.env <<<"TAGMILL_ARGS=$RECIPE --reader nur:/dev/ttyACM0 \
--batch order --count $LABELS --allow-permanent --pass-output 1 --fail-output 2"
    as line systemctl --user enable --now "$UNIT"
    check "the unit waits for a reader that is not there" says auto-restart unit SubState
    plug
    check "the unit starts once the reader is plugged in" has_good "$STRIDE"
    check "the port is the run's alone" says "in use" as seated tagmill reader nur:/dev/ttyACM0 info

    # A name that is still open is not given out again.
    sleep infinity 3</dev/ttyACM0 &
    local -ri holder=$!
    check "the old name is held" test "/proc/$holder/fd/3" -ef /dev/ttyACM0
    unplug
    plug
    check "the reader returns under another name" test -c /dev/ttyACM1
    goes_on "the run finds it there"
    kill "$holder"
    unplug
    plug
    goes_on "the run follows it back"

    kill -KILL "$(unit MainPID)"
    goes_on "the unit resumes after a crash"
}

modprobe dummy_hcd
if [[ ! -e /home/line/.config/tagmill ]]; then
    try_port
    try_unit
    echo "guest: cut the power"
    sleep infinity
fi

plug
check "the unit resumes after a power cut, and ends with its batch" has_good "$LABELS"
check "the unit is done" says inactive unit ActiveState
check "the database is sound" as line tagmill db check
echo "guest: report $(as line tagmill report order --format json | gzip | base64 -w 0)"
sleep infinity
