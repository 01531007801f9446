package org.laptop.cerebro.tools.ctl.command;

import java.io.InputStream;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.tools.ctl.terminal.Line;
import org.laptop.cerebro.tools.ctl.terminal.LineEditor;
import org.laptop.cerebro.tools.ctl.terminal.LineSource;
import org.laptop.cerebro.tools.ctl.terminal.LocaleText;
import org.laptop.cerebro.tools.ctl.terminal.Output;
import org.laptop.cerebro.tools.ctl.terminal.PlainLines;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.RawText;
import org.laptop.cerebro.tools.view.Roster;

/** A command's standard streams, and its connection to the daemon, which is opened on first use. */
public final class CommandContext implements AutoCloseable {
    private final CommonOptions options;
    private final InputStream in;
    private final Output out;
    private final Output err;
    private final LocaleText localeText;
    private final CommandResult result = new CommandResult();
    private @Nullable Cerebro cerebro;

    public CommandContext(CommonOptions options, InputStream in, Output out, Output err) {
        this.options = options;
        this.in = in;
        this.out = out;
        this.err = err;
        this.localeText = new LocaleText(err);
    }

    /** Only the first call lets the bus start the daemon. A later start would undo a deliberate stop. */
    public synchronized Cerebro cerebro() {
        if (cerebro == null) {
            cerebro = options.connect();
            try {
                if (!cerebro.isRunning()) {
                    cerebro.status();
                }
            } finally {
                cerebro.setAutoStart(false);
            }
        }
        return cerebro;
    }

    /** Opens a connection that never starts the daemon, in place of the earlier one if there was one. */
    public synchronized Cerebro connectWithoutStarting() {
        Cerebro fresh = options.connect();
        fresh.setAutoStart(false);
        close();
        cerebro = fresh;
        return fresh;
    }

    /** Equal for two commands that use the same bus. */
    public String busIdentity() {
        return options.busIdentity();
    }

    /** The last known nickname of a node, present or not; its ID if none is known. */
    public String nickOf(NodeId node) {
        return Roster.lastKnownNick(cerebro(), node);
    }

    /** Decodes {@link RawText} for use on the mesh. */
    public String decode(String raw) {
        return localeText.decode(raw);
    }

    public CommandResult result() {
        return result;
    }

    /** Runs a step on another thread. If the step fails, that becomes the command's result. */
    public void attempt(Runnable step) {
        try {
            step.run();
        } catch (RuntimeException cause) {
            result.fail(cause);
        }
    }

    public boolean wantsJson() {
        return options.json;
    }

    /** Standard input, with line editing if it is typed on a terminal that allows that. */
    public LineSource openInput() {
        Optional<LineSource> editor = isInputTyped() ? LineEditor.open(out, err) : Optional.empty();
        return editor.orElseGet(() -> new PlainLines(in, localeText));
    }

    /** Standard input as bytes. */
    public InputStream in() {
        return in;
    }

    /** Whether standard input is a terminal. */
    public boolean isInputTyped() {
        return Output.isTerminal(0);
    }

    public Output out() {
        return out;
    }

    public Output err() {
        return err;
    }

    /** Prints one item of an open-ended stream as one line: of JSON with --json, and otherwise of text. */
    public void printEvent(Json.Fields json, Line text) {
        if (wantsJson()) {
            out.printDocument(Json.oneLine(json));
        } else {
            out.print(text);
        }
    }

    public void printJson(Object value) {
        out.printDocument(Json.indented(value));
    }

    /** Prints to standard error what is no part of the command's output. */
    public void remark(Line line) {
        err.print(line);
    }

    public void remark(String text) {
        remark(Line.of(text));
    }

    @Override
    public synchronized void close() {
        if (cerebro != null) {
            cerebro.close();
        }
    }
}
