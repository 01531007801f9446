package org.laptop.cerebro.mesh.transfer.fec;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.mesh.base.Octets;

/**
 * A systematic Reed-Solomon code on a Cauchy matrix (Blömer et al., 1995). A block is cut into k source symbols, and
 * any k of its 256 symbols restore it. So one repair symbol can replace a different lost one at each receiver.
 *
 * @param length of the block, in bytes
 */
public record ErasureCode(int length) {
    /** What a unicast frame has room for. */
    public static final int SYMBOL_BYTES = 1152;

    /** Larger blocks need fewer repairs, but each repair takes longer to make and to use. */
    public static final int MAX_SOURCES = 64;

    public static final int SYMBOLS = 256;

    public int sources() {
        return (length + SYMBOL_BYTES - 1) / SYMBOL_BYTES;
    }

    public int symbolBytes() {
        return (length + sources() - 1) / sources();
    }

    /** The last source symbol is padded with zeros. */
    public byte[] symbol(Octets block, int index) {
        int size = symbolBytes();
        if (index < sources()) {
            return Arrays.copyOfRange(block.array(), index * size, (index + 1) * size);
        }
        byte[] repair = new byte[size];
        addSources(repair, index, block.array());
        return repair;
    }

    /** Takes exactly {@link #sources} symbols, by index. */
    public Octets decode(Map<Integer, byte[]> symbols) {
        int size = symbolBytes();
        int sources = sources();
        byte[] block = new byte[length];
        int[] lost = new int[sources];
        int lostCount = 0;
        for (int source = 0; source < sources; source++) {
            byte[] symbol = symbols.get(source);
            if (symbol == null) {
                lost[lostCount++] = source;
            } else {
                place(symbol, source * size, size, block);
            }
        }
        if (lostCount > 0) {
            restore(Arrays.copyOf(lost, lostCount), symbols, block);
        }
        return Octets.wrap(block);
    }

    /** Gauss-Jordan elimination. Every square submatrix of a Cauchy matrix is invertible, so no pivot is zero. */
    private void restore(int[] lost, Map<Integer, byte[]> symbols, byte[] block) {
        int size = symbolBytes();
        List<byte[]> equations = new ArrayList<>();
        symbols.forEach((index, symbol) -> {
            if (index >= sources()) {
                equations.add(equation(index, symbol, block, lost));
            }
        });
        for (int pivot = 0; pivot < lost.length; pivot++) {
            byte[] row = equations.get(pivot);
            GaloisField.scale(row, GaloisField.inverse(row[size + pivot] & 0xFF));
            for (byte[] other : equations) {
                if (other != row) {
                    GaloisField.addMultiple(other, other[size + pivot] & 0xFF, row, 0, row.length);
                }
            }
        }
        for (int i = 0; i < lost.length; i++) {
            place(equations.get(i), lost[i] * size, size, block);
        }
    }

    /** One row of the system: a repair symbol minus the known sources' terms, then the lost sources' coefficients. */
    private byte[] equation(int index, byte[] repair, byte[] known, int[] lost) {
        byte[] row = Arrays.copyOf(repair, repair.length + lost.length);
        addSources(row, index, known, lost);
        for (int i = 0; i < lost.length; i++) {
            row[repair.length + i] = (byte) coefficient(index, lost[i]);
        }
        return row;
    }

    /** Adds each source symbol's term of a repair symbol, but for those in {@code except}, which ascends. */
    private void addSources(byte[] sum, int repair, byte[] block, int... except) {
        int size = symbolBytes();
        int skipped = 0;
        for (int source = 0, from = 0; from < length; source++, from += size) {
            if (skipped < except.length && except[skipped] == source) {
                skipped++;
            } else {
                GaloisField.addMultiple(sum, coefficient(repair, source), block, from, Math.min(size, length - from));
            }
        }
    }

    /** Leaves out the last symbol's padding. */
    private static void place(byte[] symbol, int offset, int size, byte[] block) {
        System.arraycopy(symbol, 0, block, offset, Math.min(size, block.length - offset));
    }

    private static int coefficient(int repair, int source) {
        return GaloisField.inverse(repair ^ source);
    }
}
