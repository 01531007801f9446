package org.laptop.cerebro.tools.ctl.terminal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.laptop.cerebro.tools.folders.FileErrors;

/** Ends a command with a message for its user and an exit status. */
public final class Failure extends RuntimeException {
    public static final int FAILED = 1;
    private static final int USAGE = 2;
    private static final int NOT_RUNNING = 3;
    private static final int NOT_FOUND = 4;

    /** What a shell reports for Ctrl-C. */
    static final int INTERRUPTED = 130;

    /** What a shell reports for SIGPIPE, which the JVM ignores. */
    static final int BROKEN_PIPE = 141;

    private final int status;
    private final List<Line> details = new ArrayList<>();

    Failure(int status, String message) {
        super(message);
        this.status = status;
    }

    public static Failure failed(String message) {
        return new Failure(FAILED, message);
    }

    public static Failure usage(String message) {
        return new Failure(USAGE, message);
    }

    public static Failure notRunning(String message) {
        return new Failure(NOT_RUNNING, message);
    }

    public static Failure notFound(String message) {
        return new Failure(NOT_FOUND, message);
    }

    public static Failure of(String attempt, IOException cause) {
        return failed(attempt + ": " + FileErrors.reason(cause));
    }

    /** One line, or none if there is nothing to suggest. */
    public static List<Line> didYouMean(List<String> names) {
        return names.isEmpty() ? List.of() : List.of(Line.of("Did you mean " + String.join(" or ", names) + "?"));
    }

    public Failure suggest(List<String> names) {
        return explain(didYouMean(names));
    }

    public Failure hint(String text) {
        return explain(List.of(Line.of(text)));
    }

    /** Adds lines to print below the message. */
    public Failure explain(List<Line> lines) {
        details.addAll(lines);
        return this;
    }

    /** Prints the failure, unless a signal caused it, and returns the exit status. */
    public int report(Output err) {
        if (status != BROKEN_PIPE && status != INTERRUPTED) {
            err.print(Line.of("cerebroctl: " + getMessage()));
            err.print(details);
        }
        return status;
    }
}
