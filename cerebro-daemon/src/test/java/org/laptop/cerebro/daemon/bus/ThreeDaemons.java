package org.laptop.cerebro.daemon.bus;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** Three daemons that a class of tests shares, each with a new program for every test. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ThreeDaemons {
    @RegisterExtension
    final Lab lab = new Lab();

    List<LabDaemon> daemons;
    Program ana;
    Program ben;
    Program cai;

    @BeforeAll
    void start() {
        daemons = lab.start("ana", "ben", "cai");
        Program.meet(daemons).forEach(Program::close);
    }

    @BeforeEach
    void connect() {
        ana = new Program(daemons.get(0));
        ben = new Program(daemons.get(1));
        cai = new Program(daemons.get(2));
    }

    @AfterEach
    void exit() {
        List.of(ana, ben, cai).forEach(Program::close);
    }
}
