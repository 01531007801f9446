# shellcheck shell=bash
# cerebroctl agent. Arguments: the path of cerebroctl, and the option that chooses the daemon's bus, if there is one.
#
# A JVM is too large to wait all day. So dbus-monitor waits, and writes a line into a pipe at each event. A line starts
# the JVM, which reads the pipe itself for as long as it has anything to show. A monitor's first lines come after it has
# subscribed, so that nothing is missed.
set -u
cerebroctl=$1
lib=${cerebroctl%/*/*}/lib
shift
# shellcheck source=cerebro-daemon/src/dist/launch.sh
. "$lib/launch.sh"

readonly NO_BUS_STATUS=3 RUN_AGAIN_STATUS=75 LOCK_TIMEOUT_SECONDS=3 MAX_RETRY_SECONDS=64
readonly OWNER_CHANGED=sender=org.freedesktop.DBus,member=NameOwnerChanged
readonly DAEMON_EVENTS=(
    "$OWNER_CHANGED,arg0=org.laptop.Cerebro,arg1=''"
    # Not narrowed by its state: dbus-broker 33 matches no argument of a signal that starts with an object path.
    "sender=org.laptop.Cerebro,member=on_file_finished"
    "sender=org.laptop.Cerebro,member=on_invitation"
    # The user at the screen has changed, and so has who may read the inbox.
    "sender=org.freedesktop.login1,member=PropertiesChanged,arg0=org.freedesktop.login1.Seat"
)
readonly SESSION_EVENTS=("$OWNER_CHANGED,arg0=org.freedesktop.Notifications,arg1=''")

# leave STATUS MESSAGE
leave() {
    echo "cerebroctl: $2" >&2
    exit "$1"
}

bus_id() {
    dbus-send --bus="$1" --print-reply=literal --dest=org.freedesktop.DBus / org.freedesktop.DBus.GetId 2>&1
}

# watch ADDRESS RULE...: starts a monitor, which ends with this script even if that is killed. It prints no arguments.
watch() {
    local rules=("${@:2}")
    setpriv --pdeathsig TERM dbus-monitor --address "$1" --profile "${rules[@]/#/type=signal,}" >&3 2>/dev/null &
}

# The user's bus outlives a login for as long as any of its processes does, so its end is not enough to go by.
has_logged_out() {
    [[ -n ${XDG_SESSION_ID:-} ]] &&
        [[ $(loginctl show-session --property=State --value -- "$XDG_SESSION_ID" 2>/dev/null) == closing ]]
}

notify() (
    # The heap starts small and shrinks again.
    local options=(-Xms2m -Xmn1m -Xmx256m -Xss512k -XX:MinHeapFreeRatio=10 -XX:MaxHeapFreeRatio=30
        # Without these the JVM wakes several times a second. Not every JVM has them.
        -XX:+IgnoreUnrecognizedVMOptions -XX:+UnlockDiagnosticVMOptions
        -XX:GuaranteedSafepointInterval=0 -XX:AsyncDeflationInterval=0
        # Only a save runs anything often enough to be worth the memory that compiling takes.
        -XX:TieredStopAtLevel=1 -XX:CompileThresholdScaling=100
        -Dslf4j.provider=org.slf4j.helpers.NOP_FallbackServiceProvider -Dslf4j.internal.verbosity=WARN)
    set -f
    # shellcheck disable=SC2086 # A list of options.
    launch "${options[@]}" -Dcerebro.locale.all="${LC_ALL:-}" ${CEREBRO_JAVA_OPTS:-} \
        -cp "$lib/cerebro-daemon.jar:$lib/desktop/cerebro-desktop.jar" \
        org.laptop.cerebro.tools.desktop.agent.Agent "$daemon_bus" "$cerebroctl" "$@"
)

# Returns when the pipe has ended, or the login.
notify_at_each_event() {
    local status=0
    until has_logged_out; do
        ((status == RUN_AGAIN_STATUS)) || read -r _ || return 0
        has_logged_out && break
        notify "$@"
        status=$?
    done
    kill $$
}

# Closing the pipe ends the JVM, which first takes its notifications off the screen.
finish() {
    trap '' INT TERM HUP
    exec 3>&-
    local job
    for job in $(jobs -p); do kill "$job" 2>/dev/null; done
    wait
    wait "$notifier" 2>/dev/null
}

desktops=:${XDG_CURRENT_DESKTOP:-}:${XDG_SESSION_DESKTOP:-}:${DESKTOP_SESSION:-}:
[[ ${desktops,,} != *[:/-]sugar:* ]] || leave 0 "the agent does not run under Sugar, whose Frame offers what comes"

session_bus=${DBUS_SESSION_BUS_ADDRESS:-unix:path=${XDG_RUNTIME_DIR:-/run/user/$UID}/bus}
case ${1:-} in
--user) daemon_bus=$session_bus ;;
--address=*) daemon_bus=${1#*=} ;;
*) daemon_bus=${DBUS_SYSTEM_BUS_ADDRESS:-unix:path=/var/run/dbus/system_bus_socket} ;;
esac
for program in dbus-monitor dbus-send flock setpriv "$java"; do
    command -v "$program" >/dev/null || leave 1 "the agent needs $program, which is not installed"
done
reply=$(bus_id "$daemon_bus") || leave $NO_BUS_STATUS "cerebrod's bus cannot be reached: $reply"
reply=$(bus_id "$session_bus") || leave $NO_BUS_STATUS "the agent needs a session bus: $reply"

# One agent for each session bus. That of the previous login may need a moment to end.
locks=${XDG_RUNTIME_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}}
mkdir -p -- "$locks" && exec 4>>"$locks/cerebro-agent-${reply//[^0-9a-f]/}.lock" || exit 1
flock --wait $LOCK_TIMEOUT_SECONDS 4 || leave 0 "an agent is already running in this session"

trap 'exit 0' TERM HUP
trap 'exit 130' INT
exec 3> >(notify_at_each_event "$@")
notifier=$!
trap finish EXIT
watch "$session_bus" "${SESSION_EVENTS[@]}"
session_monitor=$!

# Waits for the latest job, and exits if the session's bus ends first: unlike the daemon's, that does not come back.
await_job() {
    wait -n "$session_monitor" $! 2>/dev/null
    kill -0 "$session_monitor" 2>/dev/null && kill -0 "$notifier" 2>/dev/null || exit 0
}

retry_seconds=1
while true; do
    started=$SECONDS
    watch "$daemon_bus" "${DAEMON_EVENTS[@]}"
    await_job
    ((SECONDS - started < MAX_RETRY_SECONDS)) || retry_seconds=1
    sleep "$retry_seconds" 3>&- 4>&- &
    await_job
    ((retry_seconds >= MAX_RETRY_SECONDS)) || ((retry_seconds *= 2))
done
