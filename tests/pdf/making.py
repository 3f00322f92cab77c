"""Builds small PDFs from the operators of their content, and looks at them from outside."""

import io
import subprocess
import zlib

import numpy as np
import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary, Name

from spacy_ocrfix.formats import read_source
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.runs.job import Job

READ = ["この間題を検討する。", "会議の資料を配布した。"]
RIGHT = ["この問題を検討する。", "会議の資料を配布した。"]
SCAN = "q 400 0 0 300 0 0 cm /Scan Do Q "


def coded(text):
    return f"<{text.encode('utf-16-be').hex()}>"


def lines(rows=READ, mode=3, top=250, font="J"):
    """In /J they are level, and in /V they are columns."""
    starts = [(300 - 30 * n, top) if font == "V" else (40, top - 30 * n) for n in range(len(rows))]
    shown = (f"1 0 0 1 {x} {y} Tm {coded(r)} Tj" for (x, y), r in zip(starts, rows, strict=True))
    return f"q BT {mode} Tr /{font} 16 Tf {' '.join(shown)} ET Q "


class Maker:
    """A page of 400 by 300, whose resources hold fonts, pictures, states and a layer."""

    def __init__(self, scan=None):
        self.file = file = pikepdf.new()
        off = file.make_indirect(Dictionary(Type=Name.OCG, Name="off"))
        file.Root.OCProperties = Dictionary(OCGs=[off], D=Dictionary(OFF=[off]))
        grey = np.linspace(60, 220, 1200).astype(np.uint8).reshape(30, 40)
        pictures = {
            "/Scan": self.picture(grey if scan is None else np.asarray(scan)),
            "/Photo": self.picture(grey),
            "/Masked": self.picture(grey, SMask=self.picture(grey // 4)),
        }
        fonts = {"/J": self._japanese("H"), "/V": self._japanese("V"), "/T": self._type_3()}
        fonts["/H"] = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
        states = {"/Faint": Dictionary(ca=0.15), "/Clear": Dictionary(ca=0)}
        states["/Multiply"] = Dictionary(BM=Name.Multiply)
        self.resources = file.make_indirect(
            Dictionary(Font=fonts, XObject=pictures, ExtGState=states, Properties={"/Off": off})
        )
        veil = self.resources.XObject[self.form("0.2 g 0 0 400 300 re f", group=True).split()[0]]
        mask = Dictionary(Type=Name.Mask, S=Name.Luminosity, G=veil)
        self.resources.ExtGState.Veiled = Dictionary(SMask=mask)

    def picture(self, grey, **more):
        return self.file.make_stream(
            zlib.compress(grey.tobytes()),
            Subtype=Name.Image,
            Width=grey.shape[1],
            Height=grey.shape[0],
            BitsPerComponent=8,
            ColorSpace=Name.DeviceGray,
            Filter=Name.FlateDecode,
            **more,
        )

    def form(self, content, group=False, **more):
        """Gives the operator that draws it."""
        if group:
            more["Group"] = Dictionary(S=Name.Transparency, CS=Name.DeviceGray)
        name = f"/Form{len(self.resources.XObject.keys())}"
        self.resources.XObject[name] = self.file.make_stream(
            content.encode(),
            Subtype=Name.Form,
            BBox=[-900, -900, 900, 900],
            Resources=self.resources,
            **more,
        )
        return f"{name} Do "

    def page(self, content, **entries):
        page = self.file.add_blank_page(page_size=(400, 300)).obj
        page.Contents, page.Resources = self.file.make_stream(content.encode()), self.resources
        for key, value in entries.items():
            page["/" + key] = value
        return self

    def bytes(self, **options):
        self.file.save(written := io.BytesIO(), **options)
        return written.getvalue()

    def _japanese(self, way):
        name = Name("/HeiseiMin-W3")
        metrics = {"Ascent": 880, "Descent": -120, "FontBBox": [0, -120, 1000, 880]}
        font = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType0,
            BaseFont=name,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Japan1", Supplement=2),
            FontDescriptor=Dictionary(Type=Name.FontDescriptor, FontName=name, Flags=6, **metrics),
        )
        return Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=name,
            Encoding=Name(f"/UniJIS-UCS2-{way}"),
            DescendantFonts=[font],
        )

    def _type_3(self):
        """Its a is a square, and its b draws nothing, as if the font were missing."""
        square = self.file.make_stream(b"1000 0 0 0 700 700 d1 0 0 700 700 re f")
        blank = self.file.make_stream(b"1000 0 0 0 700 700 d1")
        return Dictionary(
            Type=Name.Font,
            Subtype=Name.Type3,
            FontBBox=[0, 0, 700, 700],
            FontMatrix=[0.001, 0, 0, 0.001, 0, 0],
            CharProcs=Dictionary(a=square, b=blank),
            Encoding=Dictionary(Differences=Array([97, Name.a, Name.b])),
            FirstChar=97,
            LastChar=98,
            Widths=[1000, 1000],
        )


def run(nlp, content, to, *options):
    outcome = Job.of(nlp, to, False).run(Source("a", content, *options))
    assert outcome.error is None
    return outcome


def texts(content):
    return [lattice.text for lattice in read_source(Source("a", content, "pdf-text"))]


def poppler(tool, content, *options):
    ends = ["-", "-"] if tool == "pdftotext" else ["-"]
    return subprocess.run([tool, *options, *ends], input=content, capture_output=True).stdout


def rendered(content):
    with pypdfium2.PdfDocument(content) as file:
        return [page.render().to_numpy().copy() for page in file]


def looks_alike(one, other):
    pairs = zip(rendered(one), rendered(other), strict=True)
    return all(np.array_equal(*pair) for pair in pairs)
