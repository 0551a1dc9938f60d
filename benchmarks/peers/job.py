"""The peers' job: the first Hopf curves of modes 0 to 6 of predator-taxis, for alpha and tau in [0, 3].

They are given the characteristic equation worked out by hand, and both ends of each curve. The closed
form here supplies those ends and judges everyone's accuracy.
"""

import numpy as np

DU, DV, R0, A, B1, B2, C, M1 = 0.113, 0.17, 2.1155, 0.8481, 4.5677, 1.438, 0.913, 1.6615
EDGE = 3.0
MODES = range(7)
STEP = 0.05  # gives about 550 points
TOLERANCE = 1e-10

RATIO = (C * B1 - M1) / (M1 * B2)  # v / u at the equilibrium
U = (R0 - B1 * RATIO / (B2 * RATIO + 1)) / A
SQUARE = (B2 * RATIO + 1) ** 2
F_U, F_V = R0 - 2 * A * U - B1 * B2 * RATIO**2 / SQUARE, -B1 / SQUARE
G_U, G_V = C * B1 * B2 * RATIO**2 / SQUARE, -C * B1 * B2 * RATIO / SQUARE


def coefficients(mode, alpha):
    """(p, q, r) in (lambda + p)(lambda + q) + (r - G_V lambda) exp(-lambda tau) = 0."""
    p = DU * mode**2 - F_U
    return p, DV * mode**2, (alpha * U * mode**2 - F_V) * G_U - G_V * p


def residual(omega, tau, alpha, mode, cos, sin):
    """The real and imaginary parts of that equation at lambda = i omega."""
    p, q, r = coefficients(mode, alpha)
    cosine, sine = cos(omega * tau), sin(omega * tau)
    return (
        p * q - omega**2 + r * cosine - G_V * omega * sine,
        (p + q) * omega - r * sine - G_V * omega * cosine,
    )


def closed_form(mode, alpha):
    """The frequency and the first critical delay."""
    p, q, r = coefficients(mode, alpha)
    half = (p**2 + q**2 - G_V**2) / 2
    omega = np.sqrt(np.sqrt(half**2 + r**2 - (p * q) ** 2) - half)
    root = 1j * omega
    return omega, np.angle(-(r - G_V * root) / ((root + p) * (root + q))) % (2 * np.pi) / omega


def error(mode, alpha, tau):
    """The largest relative error of the delays `tau`, on whichever Hopf curve of the mode is nearest."""
    omega, first = closed_form(mode, np.asarray(alpha))
    exact = first + np.round((tau - first) * omega / (2 * np.pi)) * 2 * np.pi / omega
    return float(np.max(np.abs(tau / exact - 1)))


def last_alpha(mode):
    """Where the curve that starts at alpha = 3 leaves the window."""
    outside, inside = 0.0, EDGE
    with np.errstate(invalid="ignore"):
        if closed_form(mode, outside)[1] <= EDGE:
            return outside
        for _ in range(40):
            middle = (outside + inside) / 2
            outside, inside = (outside, middle) if closed_form(mode, middle)[1] <= EDGE else (middle, inside)
    return inside


def curves():
    """(mode, omega and tau at alpha = 3, last alpha) for each curve."""
    return [(mode, np.array(closed_form(mode, EDGE)), last_alpha(mode)) for mode in MODES]
