"""OPC UA's certificates and keys, read from PEM or DER and returned as DER."""

from __future__ import annotations

from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import serialization as keys
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

from crane_twin.files.reading import read_bytes
from crane_twin.model.errors import InputError
from crane_twin.plc.connection import Secret

_PEM = b"-----BEGIN"


def read_certificate(path: Path) -> bytes:
    data = read_bytes(path)
    load = x509.load_pem_x509_certificate if _PEM in data else x509.load_der_x509_certificate
    try:
        certificate = load(data).public_bytes(keys.Encoding.DER)
    except ValueError:
        raise InputError(f"{path}: is not a certificate in PEM or DER") from None
    if not application_uri(certificate):
        raise InputError(f"{path}: has no URI in its subjectAltName, which OPC UA demands")
    return certificate


def read_key(path: Path, password: Secret | None, certificate: bytes) -> bytes:
    """Return the private key that belongs to a certificate."""
    data, phrase = read_bytes(path), password.reveal().encode() if password else None
    load = keys.load_pem_private_key if _PEM in data else keys.load_der_private_key
    try:
        key = load(data, phrase)
    except (TypeError, ValueError):
        raise InputError(f"{path}: is not a private key, or its password is wrong") from None
    public = x509.load_der_x509_certificate(certificate).public_key()
    if not isinstance(key, RSAPrivateKey) or key.public_key() != public:
        raise InputError(f"{path}: is not the RSA key of its certificate")
    return key.private_bytes(keys.Encoding.DER, keys.PrivateFormat.PKCS8, keys.NoEncryption())


def application_uri(certificate: bytes) -> str:
    """Return the URI by which a certificate's owner must introduce itself, if it has one."""
    for extension in x509.load_der_x509_certificate(certificate).extensions:
        if isinstance(extension.value, x509.SubjectAlternativeName):
            uris = extension.value.get_values_for_type(x509.UniformResourceIdentifier)
            return uris[0] if uris else ""
    return ""
