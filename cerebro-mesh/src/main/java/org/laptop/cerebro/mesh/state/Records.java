package org.laptop.cerebro.mesh.state;

import org.laptop.cerebro.mesh.link.Inbox;
import org.laptop.cerebro.mesh.link.Outbox;
import org.laptop.cerebro.mesh.runtime.Context;

/** The parts of the record database, put together. */
public record Records(
        RecordStore store,
        Pace pace,
        OwnRecord own,
        Requests requests,
        RecordExchange exchange,
        Reconciliation reconciliation) {
    public static Records create(Context context, long epoch, Inbox inbox, Outbox outbox) {
        RecordStore store = new RecordStore(context);
        Pace pace = new Pace(context.clock(), store);
        OwnRecord own = new OwnRecord(context, store, pace, epoch);
        Requests requests = new Requests(context, pace, inbox, outbox);
        return new Records(
                store,
                pace,
                own,
                requests,
                new RecordExchange(context, store, pace, inbox, requests),
                new Reconciliation(context, store, pace, inbox, requests));
    }
}
