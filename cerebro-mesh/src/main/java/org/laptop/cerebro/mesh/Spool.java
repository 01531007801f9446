package org.laptop.cerebro.mesh;

import java.io.IOException;
import org.laptop.cerebro.mesh.base.Octets;

/**
 * One file's bytes on the host's disk. The protocol uses it only inside {@link FileStore#run}. The message of an
 * exception is shown to the users at both ends, so it names the cause and no path.
 */
public interface Spool {
    Octets read(long offset, int length) throws IOException;

    /** Writes come in any order. */
    void write(long offset, Octets data) throws IOException;

    /**
     * Commits the file, which is whole and verified: makes it the user's, and syncs it if it is to outlast the daemon.
     * It may still be read after.
     */
    void keep() throws IOException;

    /** Whether it began with content from an earlier transfer of the same file. Any thread may ask. */
    default boolean isResumed() {
        return false;
    }

    /** Whether it began with this range, exactly as one earlier {@link #write} left it. */
    default boolean hasEarlier(long offset, int length) throws IOException {
        return false;
    }

    /** What has been written is damaged or unwanted, so no later transfer may resume from it. */
    default void abandon() {}

    /** The protocol's last call, made once. The host may keep a partial file that was not abandoned, to resume it. */
    void release();
}
