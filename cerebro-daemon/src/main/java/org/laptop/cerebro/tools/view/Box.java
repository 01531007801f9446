package org.laptop.cerebro.tools.view;

/** A rectangle in a picture, by its centre and its size, in points. As in Graphviz, y grows upwards. */
record Box(double x, double y, double width, double height) {
    double left() {
        return x - width / 2;
    }

    double right() {
        return x + width / 2;
    }

    double bottom() {
        return y - height / 2;
    }

    double top() {
        return y + height / 2;
    }

    Box movedTo(double newX, double newY) {
        return new Box(newX, newY, width, height);
    }

    double distanceTo(Box other) {
        return Math.hypot(x - other.x, y - other.y);
    }

    boolean overlaps(Box other) {
        return left() < other.right() && other.left() < right() && bottom() < other.top() && other.bottom() < top();
    }
}
