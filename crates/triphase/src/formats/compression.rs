//! The four compressions, known by their first bytes on input and by their suffix on output.

use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use lzma_rust2::{XzOptions, XzReader, XzWriter};

/// A stream of bytes.
pub(super) type Bytes = Box<dyn Read + Send>;

/// The most memory that an xz header may ask for, in KiB. `xz -9` needs a quarter of this.
const XZ_MEMORY_KIB: u32 = 256 << 10;
/// Higher presets are many times slower on model files, and gain little.
const XZ_PRESET: u32 = 2;
/// Large enough that system calls cost nothing beside unpacking.
const PACKED_BUFFER_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub fn from_first_bytes(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            // The second form is a skippable frame, which pzstd writes first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn from_suffix(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gz" => Some(Self::Gzip),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            "zst" | "zstd" => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        }
    }

    /// The content of all the members in `packed`.
    pub fn unpack(self, packed: Bytes) -> io::Result<Bytes> {
        let packed = BufReader::with_capacity(PACKED_BUFFER_BYTES, packed);
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
            Self::Xz => Box::new(XzReader::new_mem_limit(packed, true, XZ_MEMORY_KIB)),
            Self::Zstd => Box::new(zstd::Decoder::with_buffer(packed)?),
        })
    }

    /// Compresses into `sink` what `fill` writes.
    pub fn pack(
        self,
        sink: &mut dyn Write,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match self {
            Self::Gzip => {
                let mut packer = flate2::write::GzEncoder::new(sink, Default::default());
                fill(&mut packer)?;
                packer.finish()?;
            }
            Self::Bzip2 => {
                let mut packer = bzip2::write::BzEncoder::new(sink, Default::default());
                fill(&mut packer)?;
                packer.finish()?;
            }
            Self::Xz => {
                let mut packer = XzWriter::new(sink, XzOptions::with_preset(XZ_PRESET))?;
                fill(&mut packer)?;
                packer.finish()?;
            }
            Self::Zstd => {
                let mut packer = zstd::Encoder::new(sink, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                packer.include_checksum(true)?;
                fill(&mut packer)?;
                packer.finish()?;
            }
        }
        Ok(())
    }
}
