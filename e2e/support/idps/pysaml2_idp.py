"""An IdP on Debian's pysaml2 that signs one person in without a password, on loopback.
Usage: pysaml2_idp.py FOLDER PORT [OPTION...]. FOLDER holds idp.key, idp.crt and Gatehouse's metadata as sp.xml.
Options: want-signed, triple-des (its only stock cipher), aes (by replacing its template), pefim."""
import functools
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import saml2.entity
from saml2 import BINDING_HTTP_POST as POST, BINDING_HTTP_REDIRECT as REDIRECT, saml
from saml2.config import IdPConfig
from saml2.metadata import entity_descriptor
from saml2.server import Server
from saml2.sigver import verify_redirect_signature

folder, port, *options = sys.argv[1:]
base = f"http://127.0.0.1:{port}"
PERSON = {"uid": ["zoe"], "mail": ["zoe@example.org"], "displayName": ["Zoë Martin"], "isMemberOf": ["Finance", "R&D"]}

config = IdPConfig().load({
    "entityid": f"{base}/metadata",
    "key_file": f"{folder}/idp.key",
    "cert_file": f"{folder}/idp.crt",
    "xmlsec_binary": "/usr/bin/xmlsec1",
    "metadata": {"local": [f"{folder}/sp.xml"]},
    "service": {"idp": {
        "endpoints": {service: [(base + path, REDIRECT), (base + path, POST)]
                      for service, path in [("single_sign_on_service", "/sso"), ("single_logout_service", "/slo")]},
        "policy": {"default": {"lifetime": {"minutes": 15}, "name_form": saml.NAME_FORMAT_URI}},
        "sign_response": True,
        "sign_assertion": True,
        "encrypt_assertion": "aes" in options or "triple-des" in options,
        "signing_algorithm": "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256",
        "digest_algorithm": "http://www.w3.org/2001/04/xmlenc#sha256",
    }},
})
idp = Server(config=config)
(sp,) = idp.metadata.service_providers()
session = {}

if "aes" in options:
    saml2.entity.pre_encryption_part = functools.partial(
        saml2.entity.pre_encryption_part, msg_enc="http://www.w3.org/2009/xmlenc11#aes256-gcm")
    idp.sec.encrypt_assertion = functools.partial(idp.sec.encrypt_assertion, key_type="aes-256")


def page(text: str) -> tuple:
    return 200, {"Content-Type": "text/html; charset=utf-8"}, text


def send(binding: str, message: object, destination: str, fields: dict, response: bool) -> tuple:
    sent = idp.apply_binding(binding, str(message), destination, fields.get("RelayState", ""), response=response, sign=True)
    return page(sent["data"]) if binding == POST else (303, {"Location": dict(sent["headers"])["Location"]}, "")


def receive(binding: str, fields: dict, parse, must_be_signed: bool):
    """pysaml2 checks an XML signature while parsing; a redirect's is left to its user."""
    parsed = parse(fields.get("SAMLRequest") or fields["SAMLResponse"], binding)
    if binding == POST:
        signed = "SignatureValue" in str(parsed.xmlstr)
    else:
        signed = "Signature" in fields and any(
            verify_redirect_signature(fields, idp.sec.sec_backend, cert) for cert in idp.metadata.certs(sp, "any", "signing"))
    if must_be_signed and not signed:
        raise ValueError("no good signature")
    return parsed


def sso(binding: str, fields: dict) -> tuple:
    reply = idp.response_args(receive(binding, fields, idp.parse_authn_request, "want-signed" in options).message)
    session["name_id"] = idp.gather_authn_response_args(
        sp, reply.get("name_id_policy"), "zoe", pefim=False, release_policy=config.getattr("policy", "idp"),
        encrypt_cert_assertion=None)["name_id"]
    message = idp.create_authn_response(PERSON, reply["in_response_to"], reply["destination"], sp, name_id=session["name_id"],
                                        authn={"class_ref": saml.AUTHN_PASSWORD}, pefim="pefim" in options)
    return send(POST, message, reply["destination"], fields, True)


def slo(binding: str, fields: dict) -> tuple:
    if "SAMLResponse" in fields:
        answer = receive(binding, fields, idp.parse_logout_request_response, True)
        return page(f"Logout done: {answer.response.status.status_code.value}")
    request = receive(binding, fields, idp.parse_logout_request, True).message
    if request.name_id != session.pop("name_id"):
        raise ValueError("unknown NameID")
    response = idp.create_logout_response(request, [binding], sign=binding == POST)
    return send(binding, response, idp.response_args(request, [binding])["destination"], fields, True)


def logout(_: str, fields: dict) -> tuple:
    binding, destination = idp.pick_binding("single_logout_service", [REDIRECT], "spsso", entity_id=sp)
    _, request = idp.create_logout_request(destination, sp, name_id=session.pop("name_id"), sign=False)
    return send(binding, request, destination, fields, False)


ROUTES = {"/metadata": lambda *_: page(str(entity_descriptor(config))), "/sso": sso, "/slo": slo, "/logout": logout}


class Handler(BaseHTTPRequestHandler):
    def answer(self) -> None:
        url, posted = urlsplit(self.path), self.command == "POST"
        raw = self.rfile.read(int(self.headers["Content-Length"])).decode() if posted else url.query
        try:
            status, headers, text = ROUTES[url.path](POST if posted else REDIRECT, dict(parse_qsl(raw)))
        except Exception as error:
            status, headers, text = 400, {"Content-Type": "text/plain"}, f"IdP error: {error!r}"
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(text.encode())

    do_GET = do_POST = answer


ThreadingHTTPServer(("127.0.0.1", int(port)), Handler).serve_forever()
