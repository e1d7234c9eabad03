//! Reads the host's image: an executable that the program's segments are appended to.

use object::LittleEndian;
use object::elf;
use object::read::elf::{ElfFile64, FileHeader as _, SectionHeader as _};
use object::write::elf::{ProgramHeader, SectionHeader, Sym};

use super::LinkError;

/// The parts of the image that go into an executable.
#[derive(Default)]
pub(super) struct Image<'a> {
    /// The file, up to the end of its last segment.
    pub bytes: Vec<u8>,
    pub entry: u64,
    pub segments: Vec<ProgramHeader>,
    /// The sections that are loaded, which keep their numbers, from 1 on.
    pub sections: Vec<(&'a [u8], SectionHeader)>,
    /// The functions and variables in those sections.
    pub symbols: Vec<(&'a [u8], Sym)>,
}

impl<'a> Image<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, LinkError> {
        Self::read(bytes).map_err(|error| LinkError::Image(error.to_string()))
    }

    fn read(bytes: &'a [u8]) -> object::Result<Self> {
        let file = ElfFile64::<LittleEndian>::parse(bytes)?;
        let convert = |segment| ProgramHeader::from_raw(LittleEndian, segment);
        let segments: Vec<_> = file.elf_program_headers().iter().map(convert).collect();
        let end = segments.iter().map(|segment| segment.p_offset + segment.p_filesz).max();

        let mut sections = Vec::new();
        let table = file.elf_section_table();
        for section in table.iter().skip(1) {
            if !section.sh_flags(LittleEndian).contains(elf::SHF_ALLOC) {
                break;
            }
            let name = table.section_name(LittleEndian, section)?;
            sections.push((name, SectionHeader::from_raw(LittleEndian, section)));
        }

        let mut symbols = Vec::new();
        let table = file.elf_symbol_table();
        for (index, symbol) in table.enumerate() {
            let section = table.symbol_section(LittleEndian, symbol, index)?;
            let Some(section) = section.filter(|section| section.0 <= sections.len()) else {
                continue;
            };
            if [elf::STT_FUNC, elf::STT_OBJECT, elf::STT_NOTYPE].contains(&symbol.st_info.st_type())
            {
                let converted = Sym::from_raw(LittleEndian, symbol, Some(section.0 as u32));
                symbols.push((table.symbol_name(LittleEndian, symbol)?, converted));
            }
        }
        Ok(Self {
            bytes: bytes[..bytes.len().min(end.unwrap_or(0) as usize)].to_vec(),
            entry: file.elf_header().e_entry(LittleEndian),
            segments,
            sections,
            symbols,
        })
    }

    fn loaded(&self) -> impl Iterator<Item = &ProgramHeader> {
        self.segments.iter().filter(|segment| segment.p_type == elf::PT_LOAD)
    }

    /// The addresses that it takes; none if it is empty.
    pub fn extent(&self) -> Option<std::ops::Range<u64>> {
        let start = self.loaded().map(|segment| segment.p_vaddr).min()?;
        Some(start..self.loaded().map(|segment| segment.p_vaddr + segment.p_memsz).max()?)
    }

    /// Gives a variable of the image these initial bytes.
    pub fn initialise(&mut self, address: u64, contents: &[u8]) -> Result<(), LinkError> {
        let holds = |segment: &&ProgramHeader| {
            segment.p_vaddr <= address
                && address + contents.len() as u64 <= segment.p_vaddr + segment.p_filesz
        };
        let segment = self.loaded().find(holds);
        let segment =
            segment.ok_or(LinkError::Image("its descriptor is not in the file".into()))?;
        let offset = (address - segment.p_vaddr + segment.p_offset) as usize;
        self.bytes[offset..offset + contents.len()].copy_from_slice(contents);
        Ok(())
    }
}
