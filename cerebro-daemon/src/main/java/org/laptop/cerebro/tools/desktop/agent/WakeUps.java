package org.laptop.cerebro.tools.desktop.agent;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;

/**
 * Standard input, on which agent.bash's monitors write a line for each event. Whatever is read here is reported, and
 * whatever is not stays in the pipe and starts the next run. So no event is lost as this process ends.
 */
final class WakeUps {
    private static final int BUFFER_BYTES = 4096;

    private final FileChannel pipe = new FileInputStream(FileDescriptor.in).getChannel();
    private final Thread reader;

    /** The pipe ends when the script does. Both callbacks run on a thread of this class's. */
    WakeUps(Runnable onEvent, Runnable onEnd) {
        reader = new Thread(() -> read(onEvent, onEnd), "wake-ups");
        reader.setDaemon(true);
    }

    void start() {
        reader.start();
    }

    /** Returns once everything that was read has been reported. */
    void stop() throws IOException, InterruptedException {
        pipe.close();
        reader.join();
    }

    private void read(Runnable onEvent, Runnable onEnd) {
        ByteBuffer lines = ByteBuffer.allocate(BUFFER_BYTES);
        try {
            while (pipe.read(lines.clear()) >= 0) {
                onEvent.run();
            }
        } catch (ClosedChannelException stopped) {
            return;
        } catch (IOException failure) {
            AgentLog.warn("cannot read standard input: " + failure.getMessage());
        }
        onEnd.run();
    }
}
