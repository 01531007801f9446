package org.laptop.cerebro.daemon.bus;

import java.time.Duration;

/**
 * The limits of the tables and queues behind the exported objects. A call that would exceed one gets LimitsExceeded.
 * Where all local users draw on one limit, {@code FairShare} divides it among them.
 */
public final class ServiceLimits {
    public static final int REGISTRATIONS_PER_USER = 256;
    public static final int REGISTRATIONS = 4096;

    /** Stored secrets, one disk block each. None is ever evicted, because its aid could then become public. */
    public static final int PRIVATE_ACTIVITIES = 16_384;

    /** For calls that wait in activities' queues, and as much again for file reads and writes that wait for disk. */
    public static final int WAITING_BYTES = 40 << 20;

    /** Pushes passed to the mesh thread in one batch. A longer batch would delay its beacons and timers. */
    public static final int BATCH_TASKS = 256;

    public static final int BATCH_BYTES = 1 << 20;

    /** The flow-control window: the unread bytes at which a client's messages are held back. */
    public static final int WINDOW_BYTES = 16 << 20;

    /** For all windows together. Well below the 127 MiB at which the system bus stops reading from a sender. */
    public static final int ALL_WINDOWS_BYTES = 64 << 20;

    /** A client's window never shrinks below this, however much the other clients leave unread. */
    public static final int MIN_WINDOW_BYTES = 256 << 10;

    /** A client this far behind is evicted at once. Only signals that cannot be held back overrun a window so far. */
    public static final int MAX_LAG_BYTES = 64 << 20;

    /** How long a client with a full window may read nothing. Below the 20 s after which a sender's push fails. */
    public static final Duration STALL_TIMEOUT = Duration.ofSeconds(15);

    /** The most that the stall timeout is extended to for a client that has been reading slowly. */
    public static final Duration MAX_STALL_TIMEOUT = Duration.ofMinutes(10);

    /** Signal bytes between pings: about a dozen short messages. More for the whole bus, where all are pinged. */
    public static final int MIN_PING_SPACING_BYTES = 8 << 10;

    public static final int MIN_BUS_PING_SPACING_BYTES = 64 << 10;
    public static final int MAX_PING_SPACING_BYTES = 2 << 20;

    /** While this many pings to all clients are unanswered, further ones are sent only at the maximum spacing. */
    public static final int FREQUENT_PINGS_IN_FLIGHT = 48;

    /** Unanswered pings for one-shot registrations. The system bus allows a connection 128 unanswered calls. */
    public static final int BUS_PINGS_IN_FLIGHT = 32;

    /** A call counts towards those 128 until it is answered, so timing out and retrying would use them all up. */
    public static final Duration NO_TIMEOUT = Duration.ofDays(365);

    /** Unanswered calls to polkit, which also count towards those 128. Further checks are queued. */
    public static final int POLKIT_CALLS = 32;

    /** Enough for the bus to start polkit on a slow laptop. */
    public static final Duration POLKIT_TIMEOUT = Duration.ofSeconds(10);

    /** Profile changes that wait for the disk: room for one of the largest size, and some small ones. */
    public static final int PROFILE_QUEUE_BYTES = 24 << 20;

    /** Reads of the profile that wait until the same client's earlier changes are stored. */
    public static final int PROFILE_READS = 4096;

    /** One call of share_activity. Far above what the mesh accepts: it only spares the mesh thread huge input. */
    public static final int PROPERTIES_CALL_BYTES = 64 << 10;

    /** Queries about routes and links that wait for the worker thread. */
    public static final int QUEUED_ROUTE_QUERIES = 512;

    /** The least time between two signals of a change to the topology. Each may have clients read every link. */
    public static final Duration TOPOLOGY_SIGNAL_INTERVAL = Duration.ofSeconds(1);

    public static final int ROUTES_PER_NODE = 16;
    public static final int ROUTE_ROWS = 4096;

    /** Mesh events that wait for the bus thread. Above this, the mesh drops incoming frames. */
    public static final int EVENT_BYTES = 16 << 20;

    /** Above this, all messages are held back, so that messages alone never reach {@link #EVENT_BYTES}. */
    public static final int MESSAGE_EVENT_BYTES = 4 << 20;

    /** The same for one activity. Each message is charged an overhead, as its signal carries the sender's profile. */
    public static final int QUEUED_MESSAGE_BYTES = 1 << 20;

    public static final int QUEUED_MESSAGE_OVERHEAD_BYTES = 4 << 10;

    /** An estimate of the graph that a topology event keeps in memory, in a large school. */
    public static final int TOPOLOGY_EVENT_BYTES = 64 << 10;

    public static final int EVENT_OVERHEAD_BYTES = 256;

    /** One write or read of a file. */
    public static final int PIECE_BYTES = 1 << 20;

    /** The nodes that one handout lists as waiting because they are in its audience, besides those that it names. */
    public static final int LISTED_WAITING = 512;

    /** One call of send_file: enough to list every node of the largest mesh as a recipient. */
    public static final int SEND_CALL_BYTES = 256 << 10;

    /** Calls of send_file that wait for the mesh or the disk. */
    public static final int STARTING_FILES = 512;

    /** An outgoing file fails after this long without a write, which frees the space of a sender that crashed. */
    public static final Duration UPLOAD_IDLE_TIMEOUT = Duration.ofMinutes(10);

    /** The least time between two signals of a transfer's progress, or of a change to the inbox or the outbox. */
    public static final Duration PROGRESS_INTERVAL = Duration.ofMillis(250);

    /** Inbox files that failed, and are listed with their cause until they are closed. The oldest goes first. */
    public static final int FAILED_IN_INBOX = 64;

    /** Calls of get_known_nodes that wait for the disk. */
    public static final int KNOWN_NODES_CALLS = 256;

    /** How often the cache notes that the present nodes are still there. After a crash, last-seen times are this coarse. */
    public static final Duration SEEN_INTERVAL = Duration.ofMinutes(5);

    /** Calls of get_buddy_value that wait for the disk or the mesh. */
    public static final int VALUE_CALLS = 8192;

    public static final int COMMANDS = 4;
    public static final int COMMAND_BYTES = 64 << 10;
    public static final int COMMAND_OUTPUT_BYTES = 64 << 10;
    public static final Duration COMMAND_TIMEOUT = Duration.ofSeconds(10);

    /** A bus restarts in seconds. After this it has gone for good, as at logout, and no program can use the node. */
    public static final Duration RECONNECT_TIMEOUT = Duration.ofMinutes(2);

    static final Duration RECONNECT_INTERVAL = Duration.ofMillis(500);

    /** How long a stop waits for the bus thread to tell the clients. */
    public static final Duration STOP_TIMEOUT = Duration.ofSeconds(2);

    private ServiceLimits() {}
}
