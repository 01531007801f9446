package org.laptop.cerebro.daemon.bus.access;

import java.util.List;
import java.util.function.Supplier;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.export.Call;
import org.laptop.cerebro.daemon.bus.Ids;
import org.laptop.cerebro.daemon.bus.RootObject;
import org.laptop.cerebro.daemon.storage.SenderFilter;
import org.laptop.cerebro.mesh.identity.NodeId;

/** Lets the node's owners block and unblock senders, and see whom the node refuses. */
public record BlockCalls(Owners owners, SenderFilter filter, Supplier<NodeId> self) {
    public void declareMembers(RootObject root) {
        root.method("block_node", "s node", "", call -> block(call, root))
                .method("unblock_node", "s node", "", call -> unblock(call, root))
                .method("get_blocked", "", "as nodes", call -> list(call, filter::blocked))
                .method("get_accepted", "", "as nodes", call -> list(call, filter::accepted))
                .signal("on_blocked_changed", "");
    }

    private void block(Call call, RootObject root) {
        NodeId node = Ids.node(call.arguments().string(0));
        owners.require(call, "block a node", () -> {
            if (node.equals(self.get())) {
                throw BusError.invalidArgs("a node cannot block itself");
            }
            call.then(filter.block(node), stored -> confirm(call, root));
        });
    }

    private void unblock(Call call, RootObject root) {
        NodeId node = Ids.node(call.arguments().string(0));
        owners.require(call, "unblock a node", () -> call.then(filter.unblock(node), removed -> confirm(call, root)));
    }

    private static void confirm(Call call, RootObject root) {
        call.reply();
        root.broadcast("on_blocked_changed");
    }

    private void list(Call call, Supplier<List<NodeId>> nodes) {
        owners.require(call, "see whom this node refuses", () -> call.reply(Ids.texts(nodes.get())));
    }
}
