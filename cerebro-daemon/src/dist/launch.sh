# shellcheck shell=sh
# What the scripts in this tree share. They set lib to this file's folder.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
# libexec/archive-classes makes the daemon's class archive and, beside it, one for its clients. They are two because all
# of an archive soon counts in a process's memory. In the package the first is a link into /var/cache.
archive=${lib:?}/cerebrod.jsa
[ ! -L "$archive" ] || archive=$(readlink -m -- "$archive")
client_archive=$archive.clients

# The JVM's own check is not enough. It goes by a jar's size and modification time, which two builds can share, and
# when it refuses an archive it also does without its default one.
archive_stamp() {
    stat -L -c '%n %s %.9Z' -- "$archive" "$client_archive" "$lib"/*.jar "$(readlink -f -- "$(command -v "$java")")" 2>/dev/null
}

archive_is_current() {
    [ -r "$archive" ] && [ "$(archive_stamp)" = "$(cat -- "$archive.stamp" 2>/dev/null)" ]
}

# launch JVM_ARGUMENT...: replaces this process with the JVM.
launch() {
    if ! command -v "$java" >/dev/null; then
        echo "${0##*/}: cannot find $java: install Java 17 or later, or correct JAVA_HOME" >&2
        exit 1
    fi
    # The JVM decodes arguments and file names by the locale, and would lose all but ASCII under LANG=C.
    export LC_ALL=C.UTF-8
    # It also decodes the working folder's name, and would take relative paths from a look-alike if that is not UTF-8.
    cd -P . 2>/dev/null || true
    case $PWD in
    *[!\ -~]*) printf %s "$PWD" | iconv -f UTF-8 -t UTF-16 >/dev/null 2>&1 || set -- -Duser.dir=/proc/self/cwd "$@" ;;
    esac
    # A moved archive must be patched, which takes time and a private copy of each page. A varying number of compiler
    # threads has the JVM read the memory's limits for each method that it compiles. Not every JVM has every option.
    set -- -XX:+IgnoreUnrecognizedVMOptions -XX:+UnlockDiagnosticVMOptions -XX:ArchiveRelocationMode=0 \
        -XX:-UseDynamicNumberOfCompilerThreads -XX:CICompilerCount=2 "$@"
    # The JVM's own warnings would otherwise go to standard output. It runs well enough without a class archive.
    exec "$java" -XX:+UseSerialGC -XX:-UsePerfData -Xshare:auto -Xlog:disable -Xlog:all=error,cds=off:stderr "$@"
}
