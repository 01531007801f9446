package org.laptop.cerebro.mesh.base;

/** The bound of every table and queue in the protocol. Past one, a command is refused or a drop is counted. */
public final class Limits {
    public static final int NODES = 4096;
    public static final int NEIGHBOURS = 512;
    public static final int HOPS = 64;
    public static final int INCOMPLETE_PARTS = 64;

    /** An MTU of 1,280, less IPv6 and UDP headers, less 40 bytes kept for a closed mesh's nonce and tag. */
    public static final int FRAME_BYTES = 1192;

    public static final int MESSAGE_BYTES = 1 << 20;
    public static final int PROFILE_BYTES = 16 << 20;
    public static final int ADDRESSES = 16;
    public static final int PROFILE_KEYS = 256;
    public static final int PROFILE_INLINE_BYTES = 16 << 10;

    /** In all lists of a profile. An empty string counts as one byte, but takes some fifty in memory. */
    public static final int PROFILE_STRINGS = 65_536;

    /** A larger profile value is announced by its size and hash alone. */
    public static final int INLINE_VALUE_BYTES = 1024;

    /** A nickname or an activity type. */
    public static final int NAME_BYTES = 256;

    /** A dictionary key. Short enough that the fullest profile is still one part. */
    public static final int KEY_BYTES = 128;

    /** An activity's properties, encoded. They travel in a record, which every node holds. */
    public static final int PROPERTIES_BYTES = 4096;

    /** A record or a profile, before it is cut into frames. */
    public static final int PART_BYTES = 64 << 10;

    /** The entries of one record: their bytes, and their number. With the links, they fit one part. */
    public static final int ENTRY_BYTES = 48 << 10;

    public static final int RECORD_ENTRIES = 2048;

    /** The records of all nodes. Real ones have well under 2 KiB each. */
    public static final int ALL_RECORDS_BYTES = 8 << 20;

    /** Versions of a record kept for half a minute, so that a neighbour that missed some gets a delta. */
    public static final int EARLIER_RECORDS = 3;

    /** Memory for the profiles of present nodes. */
    public static final int ALL_PROFILES_BYTES = 24 << 20;

    /** Strangers: nodes whose frames are heard, but that have no link that is up. */
    public static final int STRANGERS = 512;

    /** Nodes named in one request or list of versions, so that it fits a frame. */
    public static final int REQUEST_ITEMS = 64;

    /** The rate at which requested records and profiles are sent by unicast. By broadcast it is a sixteenth. */
    public static final int ANSWER_BYTES_PER_SECOND = 1 << 20;

    /** For all local users together. */
    public static final int PINGS_PER_SECOND = 10;

    /** Enough for a class that pings its teacher. */
    public static final int PING_REPLIES_PER_SECOND = 50;

    public static final int PING_TIMEOUT_SECONDS = 3;

    /** The processor time and air time that frames from all strangers together may cause. */
    public static final int STRANGER_MICROS_PER_SECOND = 250_000;

    /** The processor time that one neighbour's invalid signatures and proofs may cause. */
    public static final int WASTED_MICROS_PER_SECOND = 10_000;

    /** The air time of the packet trains that no traffic pays for: a tenth of what an idle node's beacons take. */
    public static final int IDLE_PROBE_MICROS_PER_SECOND = 15;

    /** Enough to measure a new node's few links at once, even if two of them run at 6 Mbit/s. */
    public static final int IDLE_PROBE_BURST_MICROS = 300_000;

    /** Requests that are remembered, so that a late reply still gives an RTT sample. */
    public static final int RECENT_REQUESTS = 32;

    /** Envelopes remembered, to drop duplicates. */
    public static final int RECENT_ENVELOPES = 1024;

    /** The members of one activity. */
    public static final int MEMBERS = 512;

    /** The members of all activities together. */
    public static final int MEMBERSHIPS = 16_384;

    public static final int PROPERTIES_KEYS = 64;

    /** Open invitations: in all, and from one node's record. */
    public static final int INVITATIONS = 256;

    public static final int INVITATIONS_FROM_ONE = 32;

    /** Segments that any receiver holds beyond the next one that it needs. */
    public static final int STREAM_WINDOW = 256;

    /** That window while memory is free. Repairs take two round trips more, so this suits 35 Mbit/s at 300 ms. */
    public static final int MAX_STREAM_WINDOW = 4096;

    /** The bytes of a stream that wait for their first transmission. More would only delay the next message. */
    public static final int BACKLOG_BYTES = 256 << 10;

    /** The segments of all streams that a node sends at high priority: about 25 short messages a second. */
    public static final int INTERACTIVE_BYTES_PER_SECOND = 4 << 10;

    public static final int INTERACTIVE_BURST_BYTES = 16 << 10;

    /** One stream's send buffer, which holds data until its slowest receiver has acknowledged it. */
    public static final int STREAM_BYTES = 8 << 20;

    /** The buffers of all outgoing streams together. All incoming streams have as much again. */
    public static final int ALL_STREAMS_BYTES = 16 << 20;

    /** The share of that incoming memory in which items are reassembled. The rest holds out-of-order segments. */
    public static final int INCOMING_ITEMS_BYTES = 10 << 20;

    /** Extra memory for small messages, so that one activity's large messages never block another's chat. */
    public static final int SMALL_MESSAGES_BYTES = 2 << 20;

    /** The largest file that the format carries. A host's own limit is usually lower. */
    public static final long FILE_BYTES = 64L << 30;

    /** Files that a node receives at once. Further ones wait their turn. */
    public static final int INCOMING_FILES = 64;

    /** Extra slots, so that one sender's large files delay neither another sender's files nor small ones. */
    public static final int RESERVED_INCOMING_FILES = 16;

    /** Files that a node relays at once. Further ones wait their turn. */
    public static final int RELAYED_FILES = 64;

    /** Files queued for a slot, to receive and again to relay. Others wait for a retransmitted request. */
    public static final int QUEUED_FILES = 1024;

    /** The encrypted details of an offer that is queued. */
    public static final int QUEUED_OFFER_BYTES = 1024;

    /** Received files that are remembered, so that a repeated offer is not taken twice. */
    public static final int ENDED_FILES = 4096;

    /** FEC generations, of 72 KiB each, that are partly received: of one file, and of all. */
    public static final int PARTIAL_GENERATIONS = 32;

    public static final int ALL_PARTIAL_GENERATIONS = 128;
    public static final int CACHED_GENERATIONS = 64;

    /** Generations queued for reading, or of one file for writing. Past this the transfer waits for the disk. */
    public static final int GENERATIONS_AT_DISK = 16;

    public static final int VALUE_FETCHES = 256;

    /** A node's own handouts. It knows as many again of other nodes', and each takes up to 26 bytes of its record. */
    public static final int HANDOUTS = 256;

    public static final long HANDOUT_LIFETIME_SECONDS = 365L * 24 * 60 * 60;
    /** The nodes that one handout names. */
    public static final int HANDOUT_NAMED = 256;
    /** Signed receipts that a node carries for their senders: of one handout, and of all. */
    public static final int HANDOUT_RECEIPTS = 256;

    public static final int ALL_HANDOUT_RECEIPTS = 8192;
    /** Recipients that a sender lists besides the named ones: of one handout, and of all. */
    public static final int HANDOUT_RESULTS = 1024;

    public static final int ALL_HANDOUT_RESULTS = 32_768;
    /** Received handouts that are remembered, so that a holder with a slow clock cannot deliver one again. */
    public static final int FINISHED_HANDOUTS = 4096;
    /** Handouts that a node is asking for. It remembers as many that turned out not to be for it. */
    public static final int WANTED_HANDOUTS = 1024;
    /** Transfers of handouts to latecomers: of one handout, and of all. */
    public static final int HANDOUT_TRANSFERS = 8;

    public static final int ALL_HANDOUT_TRANSFERS = 256;

    /** Why a transfer failed, as one node tells another. */
    public static final int CAUSE_BYTES = 800;

    /** Datagrams of one nonce sequence that may overtake another before that one is dropped as a replay. */
    public static final int REPLAY_WINDOW = 1024;

    /** Nonce sequences with a replay window: two for each neighbour and stranger. */
    public static final int TRACKED_NONCE_SEQUENCES = 2048;

    /** The nonce sequences that a node sends in: two for each interface. */
    public static final int OWN_NONCE_SEQUENCES = 128;

    /** Bridges that other nodes have opened to this one. Each is a neighbour. */
    public static final int BRIDGE_CALLERS = 256;

    /** The circuits (TCP connections) that a node opens, and a gateway carries for one node. Browsers use dozens. */
    public static final int CLIENT_CIRCUITS = 256;

    public static final int CIRCUITS_OF_ONE_NODE = 128;

    /** The circuits of a gateway. With their initial windows they hold up to 64 MiB. */
    public static final int GATEWAY_CIRCUITS = 512;

    /** A circuit's initial flow-control window: bytes sent that the far end has not yet passed on. */
    public static final int CIRCUIT_WINDOW_BYTES = 128 << 10;

    /** What it may grow to on a long path, and what the windows of all circuits may grow by together. */
    public static final int MAX_CIRCUIT_WINDOW_BYTES = 4 << 20;

    public static final int ALL_CIRCUIT_GROWTH_BYTES = 16 << 20;

    /** What may wait to be sent on a circuit before its socket is no longer read. */
    public static final int CIRCUIT_QUEUE_BYTES = 16 << 10;

    /** The tunnels of a gateway. A node needs a second only while an earlier one drains. */
    public static final int TUNNELS = 256;

    public static final int TUNNELS_OF_ONE_NODE = 3;

    /** The unacknowledged bytes that any tunnel may hold. More come out of {@link #ALL_STREAMS_BYTES}. */
    public static final int TUNNEL_BYTES = 192 << 10;

    private Limits() {}
}
