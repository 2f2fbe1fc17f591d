"""Self-signed certificates, as a lab makes them."""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def certificate(folder, *names, days=(-1, 90), passphrase=None):
    """Writes a certificate and its key, and gives both paths."""
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name.from_rfc4514_string("CN=A lab")
    begins, ends = (datetime.now(UTC) + timedelta(days=offset) for offset in days)
    made = x509.CertificateBuilder(
        subject, subject, key.public_key(), x509.random_serial_number(), begins, ends
    )
    if listed := [
        x509.IPAddress(ip_address(name)) if name[-1].isdigit() else x509.DNSName(name)
        for name in names
    ]:
        made = made.add_extension(x509.SubjectAlternativeName(listed), critical=False)
    pem, lock = serialization.Encoding.PEM, serialization.NoEncryption()
    if passphrase:
        lock = serialization.BestAvailableEncryption(passphrase)
    folder.mkdir(exist_ok=True)
    files = folder / "cert.pem", folder / "key.pem"
    files[0].write_bytes(made.sign(key, hashes.SHA256()).public_bytes(pem))
    files[1].write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, lock))
    return files
