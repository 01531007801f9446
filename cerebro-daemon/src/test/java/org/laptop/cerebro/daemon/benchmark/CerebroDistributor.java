package org.laptop.cerebro.daemon.benchmark;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;

/** Sends the file in an activity that the whole room has joined. It has to find the link's rate by itself. */
final class CerebroDistributor implements FileDistribution.Distributor {
    private final List<Member> members;
    private final Path file;

    CerebroDistributor(Room<?> room, Path file) {
        this.members = Member.chatting(room.lab().startOn(room.hosts()));
        this.file = file;
    }

    @Override
    public void send() throws IOException {
        members.get(0).chat().send(OutgoingFile.of(file));
    }

    @Override
    public int delivered() {
        return received().size();
    }

    @Override
    public List<byte[]> copies() throws IOException, InterruptedException {
        List<byte[]> copies = new ArrayList<>();
        for (Transfer transfer : received()) {
            ByteArrayOutputStream copy = new ByteArrayOutputStream();
            transfer.copyTo(copy, bytes -> {});
            copies.add(copy.toByteArray());
        }
        return copies;
    }

    private List<Transfer> received() {
        return members.stream().skip(1).flatMap(member -> member.files.stream()).toList();
    }
}
