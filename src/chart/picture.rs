//! A chart as a PNG or a PDF, made from its SVG with a font that is compiled in.

use std::fmt::Display;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, Group, Node, Tree, fontdb};

use super::Chart;
use crate::{Error, Result, runtime};

/// Liberation Sans has Helvetica's widths, by which the text was laid out.
const FACES: [&[u8]; 2] = [
    include_bytes!("../../data/fonts/LiberationSans-Regular.ttf"),
    include_bytes!("../../data/fonts/LiberationSans-Bold.ttf"),
];
/// Pixels to the inch in the SVG, and in a PNG.
const SCREEN: f32 = 96.0;
const PRINT: f32 = 300.0;
/// A larger PNG gets fewer to the inch.
const MOST_PIXELS: f32 = 5e7;

fn failed(cause: impl Display) -> Error {
    Error::new(format!("cannot draw the chart: {cause}"))
}

/// The characters for which no font had a shape.
fn missing_characters(group: &Group) -> String {
    let within = |node: &Node| match node {
        Node::Group(group) => missing_characters(group),
        Node::Text(text) => {
            let glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
            glyphs.filter(|glyph| glyph.id.0 == 0).map(|glyph| glyph.text.as_str()).collect()
        }
        _ => String::new(),
    };
    group.children().iter().map(within).collect()
}

/// The system's fonts, those most like ours first, since the first that has a character is taken.
fn system_faces() -> Vec<fontdb::FaceInfo> {
    let mut fonts = fontdb::Database::new();
    fonts.load_system_fonts();
    let mut faces: Vec<fontdb::FaceInfo> = fonts.faces().cloned().collect();
    faces.sort_by_cached_key(|face| {
        let is_sans = ["Sans", "Arial", "Gothic", "Hei"].iter().any(|word| face.post_script_name.contains(word));
        let is_odd = face.monospaced || face.style != fontdb::Style::Normal || face.stretch != fontdb::Stretch::Normal;
        (is_odd, face.weight.0.abs_diff(400), !is_sans, face.post_script_name.clone())
    });
    faces
}

impl Chart {
    /// The system's fonts are searched only if the compiled one lacks a character.
    fn tree(&self) -> Result<Tree> {
        let (svg, mut options) = (self.svg()?, usvg::Options::default());
        for face in FACES {
            options.fontdb_mut().load_font_data(face.to_vec());
        }
        let tree = Tree::from_str(&svg, &options).map_err(failed)?;
        if missing_characters(tree.root()).is_empty() {
            return Ok(tree);
        }
        for face in system_faces() {
            options.fontdb_mut().push_face_info(face);
        }
        let tree = Tree::from_str(&svg, &options).map_err(failed)?;
        let missing: String = missing_characters(tree.root()).chars().take(12).collect();
        if !missing.is_empty() {
            runtime::warn(format!(
                "the chart shows boxes for `{missing}`: no font on this machine has it, or none that suits the rest \
                 of its line; an .svg file leaves fonts to its viewer"
            ));
        }
        Ok(tree)
    }

    /// The PNG records its resolution, so that a word processor gives it the size of the SVG.
    pub(crate) fn png(&self) -> Result<Vec<u8>> {
        self.scaled_png(PRINT / SCREEN).map(|(bytes, _)| bytes)
    }

    /// A PNG with so many pixels to each of the SVG's, and the SVG's width.
    pub(crate) fn scaled_png(&self, scale: f32) -> Result<(Vec<u8>, f32)> {
        let tree = self.tree()?;
        let size = tree.size();
        let scale = scale.min((MOST_PIXELS / (size.width() * size.height())).sqrt());
        let [width, height] = [size.width(), size.height()].map(|side| (side * scale).round() as u32);
        let mut pixels = Pixmap::new(width, height).ok_or_else(|| failed("it is too large"))?;
        pixels.fill(resvg::tiny_skia::Color::WHITE);
        resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixels.as_mut());
        runtime::check_interrupt()?;

        let (mut bytes, per_metre) = (Vec::new(), (scale * SCREEN / 0.0254).round() as u32);
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Default);
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
        let mut writer = encoder.write_header().map_err(failed)?;
        writer.write_image_data(pixels.data()).and_then(|()| writer.finish()).map_err(failed)?;
        Ok((bytes, size.width()))
    }

    /// One page the size of the chart, whose text can be searched and copied.
    pub(crate) fn pdf(&self) -> Result<Vec<u8>> {
        svg2pdf::to_pdf(&self.tree()?, Default::default(), svg2pdf::PageOptions { dpi: SCREEN }).map_err(failed)
    }
}
